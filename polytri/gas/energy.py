"""The energy cut: the stations must put back what friction takes. docs/methods/energy.md derives it.

Give each node the level ln p². Multiplying each balance by its node's level, and adding them all up, gives one row:
the arcs' *dissipations* q·(level at the start − level at the end) sum to Σ supply·level. Each kind of arc bounds its
dissipation from below by a convex function, and a station's bound holds its power.
"""

import math

from polytri.gas import atoms
from polytri.gas.arcs import Arc
from polytri.gas.interval import FORWARD, ZERO, Interval, only
from polytri.gas.problem import Problem
from polytri.gas.tolerances import FINEST_STEP


def add_energy_cut(problem: Problem, floor: float = 0.0, has_products: bool = True) -> None:
    """Add the cut to a true problem. It excludes no true state, and its constraints count as `implied`.

    Pressures below `floor` bar count as that much, so that an exit cannot pay for others by its low pressure. With
    products, each dissipation is also tied to its arc's flow and levels, which cuts off the parts behind bridges.
    """
    problem.implied_from = len(problem.constraints)
    level = {node: _level(problem, node, floor) for node in problem.network.nodes}
    terms, room = dict[int, float](), ZERO
    for node, supply in problem.supply.items():
        extent = problem.extent(supply)
        if extent.width > FINEST_STEP:
            terms[problem.product(supply, level[node])] = -1.0
        else:  # what a fixed supply may miss by gives a term that is small whatever the level
            miss = extent.minus(only(extent.middle))
            room = room.plus(_products(miss, problem.extent(level[node])))
            terms |= {level[node]: -extent.middle} if extent.middle else {}
    for name, arc in problem.network.arcs.items():
        modes = problem.modes[name].values()
        if all(ZERO in (mode.flow, mode.drop) for mode in modes):
            continue
        fall = problem.sum({level[arc.start]: 1, level[arc.end]: -1})
        flow = problem.flow[name]
        if has_products:
            dissipation = problem.product(flow, fall)
        else:
            dissipation = problem.variable(_products(problem.extent(flow), problem.extent(fall)))
        terms[dissipation] = 1.0
        if _never_gains(problem, arc):
            problem.require({dissipation: 1}, FORWARD)
        is_exact = min(problem.bounds.pressure[arc.start].low, problem.bounds.pressure[arc.end].low) >= floor
        if any(mode.nonlinear for mode in modes) and (is_exact or arc.takes_power):
            arc.bound_dissipation(problem, dissipation)
    problem.require(terms, room)


def _level(problem: Problem, node: str, floor: float) -> int:
    level = problem.curve(atoms.LOG, problem.squared(node))
    if problem.bounds.pressure[node].low >= floor:
        return level
    least = problem.variable(only(2 * math.log(floor)))
    return problem.sum({least: 1, problem.curve(atoms.RAMP, problem.sum({level: 1, least: -1})): 1})


def _products(first: Interval, second: Interval) -> Interval:
    return Interval.join(*map(first.times, second))


def _never_gains(problem: Problem, arc: Arc) -> bool:
    """Whether the pressure never rises along the flow."""
    if arc.has_friction:
        return arc.detached(problem.network).is_level
    moving = (mode for mode in problem.modes[arc.name].values() if ZERO not in (mode.flow, mode.drop))
    return all(min(mode.flow.low, mode.drop.low) >= 0 or max(mode.flow.high, mode.drop.high) <= 0 for mode in moving)
