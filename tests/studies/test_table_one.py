"""Table 1's notes say what its rows show, whatever those are."""

import pytest

from polytri.studies import table_one


@pytest.fixture
def notes(monkeypatch):
    """The notes for made-up solves: the optimum is 10 MW, and a grid's value is given."""
    monkeypatch.setattr(table_one, "_start_up_seconds", lambda: 1.0)

    def notes(quick, values, status="optimal", minlp_seconds=9.0):
        def solved(case):
            value = values.get(case["grid"], 10.0)
            if "method" not in case:
                return case | {"bound": value, "seconds": 1.0}
            seconds = minlp_seconds if case["method"] == "minlp" else 2.0
            found = {"status": status, "objective": value, "true_objective": 10.1, "seconds": seconds}
            return case | dict.fromkeys(("root_bound", "nodes", "solver_cuts", "user_cuts"), 1) | found

        return " ".join(table_one.table_one_study(quick, 0, lambda _, cases: list(map(solved, cases))).table.notes)

    return notes


def test_one_grid_shows_no_trend(notes):
    text = notes(True, {"4x10": 9.5})
    assert "The error of branch is -5.0% at 4x10. " in text
    assert "by -6.0% at 4x10" in text and "by +1.0% at 4x10" in text
    assert not any(word in text for word in ("finer", "8x20", "by shape"))


@pytest.mark.parametrize(("fine", "trend"), [(9.9, "so it falls"), (9.4, "so it does not fall")])
def test_the_trend_follows_the_rows(notes, fine, trend):
    assert trend in notes(False, {"4x10": 9.5, "8x20": fine})


def test_where_minlp_wins_is_said(notes):
    assert "quicker than branch-cut: none." in notes(True, {})
    assert "quicker than branch-cut: stand-in." in notes(True, {}, minlp_seconds=1.0)


def test_unfinished_solves_prove_nothing(notes):
    text = notes(True, {"4x10": 9.5}, status="time_limit")
    assert "7 of the solves reached no optimum" in text
    assert "differ by at most" not in text and "-5.0%" not in text


def test_a_value_is_proven_only_by_a_closed_proof_that_agrees():
    model = {"grid": "4x10", "shape": "tree", "seed": 0}
    run = model | {"method": "log", "objective": 10.0}
    verdicts = [table_one._is_proven(run, [model | {"bound": bound}]) for bound in (9.99999, 9.999, None)]
    assert verdicts == [True, False, False]
    assert table_one._is_proven(run | {"method": "relaxed"}, [model | {"bound": 10.0}]) is None
