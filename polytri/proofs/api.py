"""Proving a network's least power, or that it is infeasible."""

import inspect
import json
import math
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_FLOOR, Context, Decimal
from typing import Any

from polytri.errors import InputError, TimeLimitReached, VerificationError
from polytri.gas.arcs.machines import machine_stations
from polytri.gas.data.blocks import between_stations
from polytri.gas.data.network import Network
from polytri.gas.data.objectives import with_objective
from polytri.gas.data.validation import validated
from polytri.gas.stating.bounds import Infeasible
from polytri.model.tolerances import SLACK
from polytri.plumbing.deadline import deadline
from polytri.plumbing.interruption import ctrl_c_as_deadline, note_press
from polytri.proofs import check, grids
from polytri.proofs.cell_search import CellSearch
from polytri.proofs.document import Json, least_slack, network_json
from polytri.proofs.prices import proof_by_prices
from polytri.proofs.proof import Proof
from polytri.proofs.search import search_proof
from polytri.proofs.statement import TracedModel
from polytri.proofs.steps import Finding, trivial_finding
from polytri.proofs.witness import Witness, claimed, slack_and_power
from polytri.settings import GRID_SETTINGS, takes_settings
from polytri.solving.api import answer
from polytri.solving.gap import Gap
from polytri.solving.solution import Solution
from polytri.solving.solver import Solver, new_solver

GRID_OPTIONS = tuple(check.GRID_OPTIONS)

_GAP, _GRID_GAP = 0.001, 1e-6

_INFEASIBLE_SLACKS = (Decimal("1e-5"), Decimal("1e-8"))
"""Infeasibility is claimed with a true state's own slack, unless it is only short pipes that decide it."""

_FEW_ARCS = 60
"""With no more arcs than this, boxes prove a day sooner than prices do, and to any gap."""

_UNTIGHTENED = "tightening left no bounds to lay the grid on, so it is laid on the given ones"


@takes_settings(GRID_SETTINGS, **dict.fromkeys(GRID_SETTINGS))
def prove(
    network: Network | None = None,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    objective: str = "power",
    **grid: Any,
) -> Proof:
    """Solve the network, and prove that no state takes less than a bound within the gap, or that none exists.

    The proof is about the true physics. But if you give any of the keywords from `pipe_grid` on, it is about the
    piecewise-linear model that `solve` builds with them, and says nothing of the true physics.

    Parameters
    ----------
    network : Network, optional
        By default the stand-in.
    gap : float, optional
        The relative gap between the bound and the proof's state: by default 0.001, and on a grid a millionth.
    time_limit : float, optional
        In seconds. At the limit, or at Ctrl-C, you get the best bound that is proven so far.
    objective : str
        `power`, or for a network with machines `fuel`.
    {settings}
    **grid
        Any other keyword raises an `InputError` that lists the known ones.

    Returns
    -------
    Proof
        It has been checked. Its `notes` say if the search stopped early, or found a verdict of `solve` to be false.

    Raises
    ------
    TimeLimitReached
        If the time is up before a grid is laid, as there is then nothing for a proof to be about.

    Examples
    --------
    >>> proof = prove(gap=0.05)
    >>> proof.claim, 10.7 < proof.bound < proof.power < 11.28
    ('bound', True)
    """
    grid = {name: value for name, value in grid.items() if value is not None}
    if strays := [name for name in grid if name not in GRID_OPTIONS]:
        raise InputError(f"prove has no setting {strays[0]}; use gap, time_limit, objective, {', '.join(GRID_OPTIONS)}")
    settings = {"gap": gap, "time_limit": time_limit, "objective": objective}
    solver = new_solver(network, (grid or {"physics": "true"}) | settings)
    with ctrl_c_as_deadline() as press, solver.clock.running("proving"):
        proof = _on_grids(solver) if grid else _in_true_physics(solver)
    if objective == "fuel":
        proof.data["objective"] = objective
    try:
        with ctrl_c_as_deadline() as late_press:
            proof.verify()
    except VerificationError as fault:
        raise VerificationError(f"the search found a proof that fails, which is a fault of polytri: {fault}") from None
    if press.was_cut_short or late_press.was_cut_short:
        note_press(caller=inspect.stack(0)[1].frame.f_code)
    return proof


def expected_network(network: Network, proof: Json) -> Json:
    """The network as this proof, which the checker has accepted, must hold it."""
    if proof["format"] == 1:
        network = network.without_spread()
    objective = proof.get("objective", "power") if machine_stations(network) else "power"
    if "grids" not in proof:
        return network_json(with_objective(validated(network), objective))
    try:
        return grids.laid_out_like(new_solver(network, proof["grids"] | {"objective": objective}), proof["network"])
    except (Infeasible, InputError) as reason:
        raise VerificationError(f"it holds, but its grid cannot be laid on this network: {reason}") from None


def _in_true_physics(solver: Solver) -> Proof:
    """`solve` only supplies a first state. Without one we try to prove that there is none, and else a bound."""
    network, clock, wanted = solver.network, solver.clock, solver.settings.gap
    gap, stored = Gap(_GAP if wanted is None else wanted), network_json(network)
    floor = least_slack(stored)
    with deadline(clock.left / 2):  # a state that is nearer to the optimum leaves the proof more room
        solution = answer(Solver(network, solver.settings, Gap(gap.relative / 2, gap.absolute / 2), clock))
    witness = Witness(network, stored, gap)
    witness.offer(solution)

    for slack, share_of_time in zip(_INFEASIBLE_SLACKS, (0.5, 1), strict=True):
        if witness.state:
            break
        slack = max(slack, floor)
        with deadline(share_of_time * clock.left):
            outcome = search_proof(stored, slack, witness, (), clock)
        if outcome.is_complete or clock.left == 0:
            break
    aim = None
    while witness.state and witness.aim != aim:
        aim, slack, outcome = witness.aim, witness.slack, trivial_finding(is_complete=witness.target <= 0)
        if outcome.is_complete:
            break
        if network.traits.is_priced and len(network.arcs) > _FEW_ARCS and not machine_stations(network):
            with suppress(TimeLimitReached):
                outcome = proof_by_prices(network, stored, slack, witness.power, witness.target)
        else:
            outcome = search_proof(stored, slack, witness, network.arcs.keys() - between_stations(network), clock)

    proof = _written(stored, slack, witness.state, witness.target, outcome, {})
    return replace(proof, notes=(*_notes_on_verdict(solution, witness, outcome), *proof.notes))


def _notes_on_verdict(solution: Solution, witness: Witness, outcome: Finding) -> list[str]:
    """What the user must know of the answer that `solve` gives for this network."""
    fault = "This is a fault of polytri's solver, and the proof does not depend on it"
    if solution.status == "infeasible" and witness.state:
        return [f"solve calls this network infeasible, which is false: the proof has a true state. {fault}"]
    if solution.status == "infeasible" and not outcome.is_complete:
        return ["solve calls this network infeasible, but that was neither proven nor refuted"]
    if witness.power < (solution.bound or 0.0) - SLACK:
        cheaper = f"the proof has a true state of {witness.power:.6g} MW"
        return [f"solve gives the bound {solution.bound:.6g} MW, which is false: {cheaper}. {fault}"]
    return []


def _on_grids(solver: Solver) -> Proof:
    """The proof is about the very model that `solve` builds with the same settings."""
    settings = solver.settings
    try:
        bounds = solver.bounds()
        tables = solver.tables(bounds)
    except Infeasible as reason:
        if not settings.tighten:
            remedy = "that proves nothing, so leave out the grid options for a proof about the true physics"
            raise InputError(f"no grid can be laid on {solver.network.name}, as {reason}; {remedy}") from None
        proof = _on_grids(Solver(solver.network, replace(settings, tighten=False), clock=solver.clock))
        return replace(proof, notes=(_UNTIGHTENED, *proof.notes))
    stored = grids.gridded_json(solver.network, bounds, tables)
    slack, target = least_slack(stored), math.inf
    search = CellSearch(stored, tables.values())
    with suppress(TimeLimitReached):
        search.run(solver.clock)
    if search.state:
        slack, power = slack_and_power(stored, search.state)
        target = Gap(_GRID_GAP if settings.gap is None else settings.gap, 100 * float(slack)).cutoff(power)
    outcome = trivial_finding(is_complete=True)
    if target > 0:
        with ctrl_c_as_deadline():  # without its steps the search is lost, so they outlast one more press
            outcome = search.outcome(TracedModel(stored, slack), target)
    options = json.loads(json.dumps({name: getattr(settings, name) for name in GRID_OPTIONS}))  # lists for tuples
    return _written(stored, slack, search.state, target, outcome, {"grids": options})


def _written(network: Json, slack: Decimal, state: Json | None, target: float, outcome: Finding, more: Json) -> Proof:
    """The proof of the target; or of what the outcome shows, if that is less."""
    bound = claimed(target)
    notes: tuple[str, ...] = ()
    if not outcome.is_complete:
        bound = Context(9, ROUND_FLOOR).create_decimal_from_float(max(min(outcome.bound, target), 0.0))
        notes = ("the search stopped early, so this is only the best bound that is proven so far",)
    claim = {"claim": "bound", "bound": f"{bound:f}"} if bound.is_finite() else {"claim": "infeasible", "bound": None}
    content = {"slack": f"{slack:f}", **more, "network": network, "state": state, "steps": outcome.steps}
    return Proof({"format": check.FORMATS[-1], **claim, **content}, notes)
