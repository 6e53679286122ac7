"""The energy cut: the stations must put back what friction takes. docs/methods/energy.md derives it.

Give each node the potential ln p². Multiplying each balance by its node's potential, and adding them all up, gives one
row: the arcs' *dissipations* q·(potential at the start − potential at the end) sum to Σ supply·potential. Each kind of
arc bounds its dissipation from below by a convex function, and a station's bound holds its power.
"""

from collections.abc import Iterable, Mapping

from polytri.gas.arcs import Arc
from polytri.gas.arcs.modes import Mode
from polytri.gas.stating.problem import Problem
from polytri.gas.tolerances import FINEST_STEP
from polytri.model import atoms
from polytri.model.interval import FORWARD, ZERO, Interval, only


def add_energy_cut(problem: Problem) -> None:
    """Add the cut to a true problem. It excludes no true state, and its constraints count as `implied`."""
    problem.implied_from = len(problem.constraints)
    potential = {node: problem.curve(atoms.LOG, problem.squared(node)) for node in problem.network.nodes}
    terms, room = _supply_terms(problem, potential)
    for name, arc in problem.network.arcs.items():
        miss = _potential_miss(problem, arc)
        room = room.widened(miss * problem.extent(problem.flow[name]).size)
        if _lossy(problem.modes[name].values()):
            fall = problem.sum({potential[arc.start]: 1, potential[arc.end]: -1}, miss=miss)
            dissipation = _dissipation(problem, arc, fall)
            terms[dissipation] = 1.0
            if any(mode.nonlinear for mode in problem.modes[name].values()):
                arc.bound_dissipation(problem, dissipation)
    problem.require(terms, room)


def _potential_miss(problem: Problem, arc: Arc) -> float:
    """How far the potential at the arc's end may be from the one that its law gives.

    The arc is taken to dissipate what its law says, and the difference goes into the room of the whole row.
    """
    lowest = problem.bounds.pressure[arc.end].low
    return 2 * problem.slack / (lowest - problem.slack)


def _supply_terms(problem: Problem, potential: Mapping[str, int]) -> tuple[dict[int, float], Interval]:
    """−Σ supply·potential over these nodes: as terms, and a range for what those leave out of the sum."""
    terms, room = dict[int, float](), ZERO
    for node, variable in potential.items():
        extent = problem.extent(problem.supply[node])
        if extent.width > FINEST_STEP:
            terms[problem.product(problem.supply[node], variable)] = -1.0
        else:  # what a fixed supply may miss by gives a term that is small whatever the potential
            miss = extent.minus(only(extent.middle))
            room = room.plus(_products(miss, problem.extent(variable)))
            terms |= {variable: -extent.middle} if extent.middle else {}
    return terms, room


def _lossy(modes: Iterable[Mode]) -> list[Mode]:
    """Those that allow both a flow and a fall of pressure."""
    return [mode for mode in modes if ZERO not in (mode.flow, mode.drop)]


def _dissipation(problem: Problem, arc: Arc, fall: int) -> int:
    """A variable for the arc's flow times the fall of its potential.

    Stating it as that product cuts off the parts behind bridges. Over several steps the flows have wide ranges, and
    the product would only slow the LP, unless the arc can be switched.
    """
    flow = problem.flow[arc.name]
    if arc.is_switched or len(problem.network.steps) == 1:
        value = problem.product(flow, fall)
    else:
        value = problem.variable(_products(problem.extent(flow), problem.extent(fall)))
    if _never_gains(problem, arc):
        problem.require({value: 1}, FORWARD)
    return value


def _products(first: Interval, second: Interval) -> Interval:
    return Interval.join(*map(first.times, second))


def _never_gains(problem: Problem, arc: Arc) -> bool:
    """Whether the pressure never rises along the flow."""
    if arc.has_friction:
        return arc.detached(problem.network).is_level
    moving = _lossy(problem.modes[arc.name].values())
    return all(min(mode.flow.low, mode.drop.low) >= 0 or max(mode.flow.high, mode.drop.high) <= 0 for mode in moving)
