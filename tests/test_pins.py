"""pins.txt gives each supported Python one version of each requirement, within the package's ranges."""

import sys

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from helpers import ROOT

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


@pytest.mark.parametrize("python", ["3.10", "3.11", "3.12", "3.13"])
def test_every_requirement_has_one_pin_in_its_range(python):
    def applying(lines):
        environment = {"python_version": python, "python_full_version": f"{python}.0"}
        return [item for item in map(Requirement, lines) if not item.marker or item.marker.evaluate(environment)]

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    versions = {}
    for pin in applying((ROOT / "pins.txt").read_text().splitlines()):
        (specifier,) = pin.specifier
        assert specifier.operator == "==" and pin.name not in versions
        versions[pin.name] = specifier.version
    for requirement in applying([*project["dependencies"], *extras]):
        name = canonicalize_name(requirement.name)
        assert name in versions, f"run `./run pins --upgrade-package {name}`"
        assert versions[name] in requirement.specifier
