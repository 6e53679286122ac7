"""The manual's examples run, its links lead somewhere, and the notebooks execute."""

import doctest
import re
import shlex

import nbclient
import nbformat
import pytest

import polytri

from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = page.read_text()
    for command, first_line in re.findall(r"^\$ polytri (.*)\n(.*)", text, re.MULTILINE):
        assert cli(*shlex.split(command)).out.splitlines()[0] == first_line
    examples = doctest.DocTestParser().get_doctest(text.replace("```", "\n"), {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists()
    tests = "".join(path.read_text() for path in (ROOT / "tests").glob("test_*.py"))
    for name in re.findall(r"`(test_\w+)`", text):
        assert f"def {name}(" in tests


def test_every_public_name_is_documented():
    text = (ROOT / "docs" / "python.md").read_text()
    for module in (polytri, polytri.plots):
        for name in module.__all__:
            assert getattr(module, name).__doc__
            assert f"`{name}" in text


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook(path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(path, 4)
    stored = [bool(cell.get("outputs")) for cell in notebook.cells]
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": path.parent}}).execute()
    assert any(stored)
    assert all(cell.get("outputs") for cell, had in zip(notebook.cells, stored, strict=True) if had)
