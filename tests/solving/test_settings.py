"""The choice of physics, and options without effect."""

import math

import pytest

import polytri


def test_the_old_spelling_means_the_true_physics(cli):
    old, new = (cli("solve", *words, "--json") for words in (("--tolerance", 1000), ("--physics", "true")))
    assert old.json["objective"] == new.json["objective"] == pytest.approx(11.276, abs=1e-3)
    assert old.err == new.err == ""


@pytest.mark.parametrize(
    "settings",
    [
        {"physics": "real"},
        {"physics": "grid", "tolerance": 0.01},
        {"physics": "true", "method": "relaxed"},
        {"scip_parameters": {"limits/nodes": math.inf}},
    ],
)
def test_settings_that_are_refused(settings):
    with pytest.raises(polytri.InputError):
        polytri.solve(**settings)


@pytest.mark.parametrize(
    ("mode", "option"),
    [
        (["--physics", "true"], ["--rays", "5"]),
        (["--tolerance", "0.01"], ["--cut-method", "facet"]),
        (["--method", "minlp", "--gap", "0.5"], ["--pipe-grid", "4x10"]),
        (["--method", "log", "--rays", "3"], ["--flow-row", "never"]),
    ],
)
def test_an_option_without_effect_says_so(cli, mode, option):
    ended = cli("solve", *mode, *option, "--json")
    (remark,) = (note for note in ended.json["notes"] if "has no effect" in note)
    assert option[0] in remark and remark in ended.err


def test_a_model_is_written_by_default_and_solved_if_an_output_is_asked_for(cli, tmp_path):
    assert cli("solve", "--rays", 3, "--write-model", tmp_path / "m.lp", "-o", tmp_path / "s.csv").code == 0
    assert "lambda_0_0" in (tmp_path / "m.lp").read_text()
    assert (tmp_path / "s.csv").read_text().startswith("arc,")
