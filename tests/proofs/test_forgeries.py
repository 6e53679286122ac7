"""Stored proofs, valid and invalid; changed proofs; and files that are no proofs at all."""

import ast
import copy
import gzip
import json
import random
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

import polytri
from polytri.proofs import check

from helpers import CASES

PROOFS = CASES / "proofs"
REASONS = json.loads((PROOFS / "reasons.json").read_text())
"""For each invalid proof, the words with which it must be rejected."""


@pytest.mark.parametrize("path", sorted(PROOFS.glob("valid-*")), ids=lambda path: path.stem)
def test_a_stored_proof_holds(path):
    assert polytri.read_proof(path).verify()


@pytest.mark.parametrize("path", sorted(PROOFS.glob("invalid-*")), ids=lambda path: path.stem)
def test_a_stored_forgery_fails_where_it_should(path, cli):
    ended = cli("verify", path)
    assert (ended.code, REASONS[path.stem] in ended.out) == (1, True), ended.out


def test_the_checker_runs_alone_and_has_no_float(tmp_path):
    alone = shutil.copy(check.__file__, tmp_path / "check.py")
    for name, code in (("valid-bound", 0), ("invalid-row", 1)):
        ended = subprocess.run([sys.executable, "-I", "-S", alone, PROOFS / f"{name}.json"], capture_output=True)
        assert (ended.returncode, b"Traceback" in ended.stderr) == (code, False)
    nodes = list(ast.walk(ast.parse(Path(alone).read_text())))
    assert not [node for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, float)]
    assert not [node for node in nodes if isinstance(node, ast.Div) or getattr(node, "id", "") == "float"]


def mutate(rng, steps):
    """Drop, repeat or swap steps, or change one of their numbers."""
    place = rng.randrange(len(steps))
    way = rng.random()
    if way < 0.3:
        steps[place : place + rng.choice([1, 1, 5])] = rng.choice([[], [["close"]], [rng.choice(steps)]])
        return
    holder = steps[place]
    while isinstance(holder[index := rng.randrange(len(holder))], list) and holder[index]:
        holder = holder[index]
    old = holder[index]
    if isinstance(old, int):
        holder[index] = rng.choice([old + 1, old - 1, -old, 0])
    elif isinstance(old, str) and check.NUMBER.fullmatch(old):
        holder[index] = f"{Decimal(old) * Decimal(rng.choice(['-1', '0', '1.01', '0.99', '1e9'])):f}"


@pytest.mark.parametrize("name", ["valid-bound", "valid-grid"])
def test_no_changed_proof_establishes_a_bound_above_a_true_state(name):
    """The state is taken out, so that only the steps can give the forgery away."""
    proof, rng = polytri.read_proof(PROOFS / f"{name}.json"), random.Random(name)
    too_high = {"bound": f"{float(proof.power) * 1.000001:.9f}", "state": None}
    for _ in range(120):
        forged = copy.deepcopy(proof.data) | rng.choice([too_high, {"claim": "infeasible", "state": None}])
        for _ in range(rng.randint(1, 4)):
            mutate(rng, forged["steps"] or [["close"]])
        with pytest.raises(check.Rejected):
            check.verify(forged)


VALID = (PROOFS / "valid-bound.json").read_bytes()
NO_PROOFS = {
    "empty": b"",
    "cut short": VALID[:-50],
    "a list": b"[1]",
    "deeply nested": b"[" * 200_000,
    "a key twice": VALID.replace(b'{"format":1,', b'{"format":1,"bound":"99",'),
    "a huge exponent": VALID.replace(b'"slack":"', b'"slack":"1e999999999","was":"'),
    "a huge integer": VALID.replace(b'"format":1', b'"format":' + b"1" * 100_000),
    "not a number": VALID.replace(b'"kappa":"1.296"', b'"kappa":NaN'),
    "nested steps": VALID.replace(b'"steps":[', b'"steps":[' + b"[" * 500 + b"]" * 500 + b","),
    "endless splits": VALID.replace(b'"steps":[', b'"steps":[' + b'["split",1,"40"],' * 10_000),
    "damaged gzip": gzip.compress(VALID)[:-100],
    "a gzip bomb": gzip.compress(b" " * (3 << 20)),
}


@pytest.mark.parametrize("name", NO_PROOFS)
def test_what_is_no_proof_is_refused_in_one_line(name, tmp_path, cli):
    (tmp_path / "p.json").write_bytes(NO_PROOFS[name])
    ended = cli("verify", tmp_path / "p.json", "--max-megabytes", 2)
    assert ended.code in (1, 2) and (ended.out + ended.err).count("\n") == 1 and "p.json" in ended.out + ended.err
    with pytest.raises(check.Rejected):
        check.verify(check.read(tmp_path / "p.json", 2))
