"""Flow bounds on cycles from linear programs, where propagation alone stalls.

The LP has squared pressures, in which a pipe is linear but for q|q|; that is replaced by its
envelope over the current bounds. Each round's narrower bounds give the next a closer envelope.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import networkx as nx
import numpy as np

from polytri.gas.data.blocks import meshes
from polytri.gas.data.network import Network
from polytri.gas.reduction.circulation import without_circulation
from polytri.gas.stating.bounds import Bounds, file_bounds
from polytri.gas.stating.problem import Problem, safe_problem
from polytri.gas.stating.tightening import Tightener, tighten, total_width
from polytri.model.envelope import Relaxer
from polytri.model.interval import Interval
from polytri.model.statement import Constraint, Switch
from polytri.plumbing.clock import Clock
from polytri.plumbing.progress import task
from polytri.plumbing.threads import runs_in_own_thread

_TANGENTS = 5
_ROUNDS = 12
_MOST_PROGRAMS = 3000
_LARGE = 1000
_MOST_PROGRAMS_IF_LARGE = 500
"""The number of LPs is capped, so the time grows only as that of one LP. Above `_LARGE` arcs the cap is lower."""

_BREATHING_ROOM = 0.01
"""As a share of the throughput. Interpolated laws shift a cycle's flows a little, so the grids leave them room."""

_RESERVE = 0.75
"""The share of the remaining time that the LPs leave for the solve."""


def tighten_with_lps(network: Network, propagated: Bounds, clock: Clock) -> Bounds:
    """Bounds for a grid: they hold every feasible state, with some room around the flows. Raises `Infeasible`."""
    free = [name for name, flow in propagated.flow.items() if flow.width > 0]
    if not free:
        return propagated
    bounds, programs = propagated, _Programs(network, network.arcs, clock)
    for _ in range(_ROUNDS):
        before, bounds = total_width(bounds), bounds.copy()
        programs.narrow_flows(bounds, bounds.supply)
        bounds = tighten(network, bounds)
        if total_width(bounds) > 0.98 * before:
            break
    roomy = propagated.copy()
    for name in free:
        roomy.narrow_flow(name, bounds.flow[name].widened(_BREATHING_ROOM * network.throughput))
    return tighten(network, roomy)


def bounds_for_optimum(network: Network, clock: Clock) -> Bounds:
    """Bounds that hold an optimal state, but no needless circulation. Raises `Infeasible`.

    Each block has LPs of its own, which keeps them small.
    """
    with task("tightening bounds"):
        tightener = Tightener(network, file_bounds(network))
        bounds = tightener.bounds
        blocks = [_Programs(mesh, _one_per_chain(mesh), clock) for mesh in meshes(network)]
        for _ in range(_ROUNDS if blocks else 0):
            before = total_width(bounds)
            bounds = tightener.narrow(without_circulation(network, bounds))
            for programs in blocks:
                programs.narrow_flows(bounds, {name: node.supply for name, node in programs.network.nodes.items()})
            bounds = tightener.narrow(bounds)
            if total_width(bounds) > 0.9 * before:
                break
        return bounds


def _one_per_chain(mesh: Network) -> list[str]:
    """Along a chain of arcs with fixed supplies between them, one flow gives all the others by propagation."""
    chains = nx.utils.UnionFind()
    for node, arcs in mesh.incident.items():
        if len(arcs) == 2 and mesh.nodes[node].supply.width == 0:
            chains.union(*(arc.name for arc in arcs))
    return list({chains[name]: name for name in mesh.arcs}.values())


class _Programs:
    """The LPs for some of a network's flows, within a budget of work and time."""

    def __init__(self, network: Network, arcs: Iterable[str], clock: Clock) -> None:
        self.network, self._arcs, self._clock = network, list(arcs), clock
        self._narrow_enough = _BREATHING_ROOM * network.throughput
        self._reserved_seconds = _RESERVE * clock.left
        self._allowed = _MOST_PROGRAMS if len(network.arcs) <= _LARGE else _MOST_PROGRAMS_IF_LARGE

    def _is_spent(self) -> bool:
        return self._allowed <= 0 or self._clock.left < self._reserved_seconds

    @runs_in_own_thread
    def narrow_flows(self, bounds: Bounds, supply: Mapping[str, Interval]) -> None:
        """Minimise and maximise each flow, and narrow the bounds in place. Infeasibility is left for the solve."""
        wide = [name for name in self._arcs if bounds.flow[name].width > self._narrow_enough]
        if not wide or self._is_spent():
            return
        problem = safe_problem(self.network, replace(bounds, supply=dict(supply)), "both")
        low, high = np.array(problem.low), np.array(problem.high)
        program = Relaxer(list(_in_squares(problem)), tangents=_TANGENTS).envelope(low, high)
        names = {problem.flow[name]: name for name in wide}
        ends = [(variable, sign) for sign in (1, -1) for variable in names]
        with task("tightening bounds", len(ends), "bounds") as work:
            for variable, sign, bound, _ in program.extremes(ends, low, high, least_gain=0.0):
                if bound == math.inf:
                    return
                reach = Interval(low=bound).times(sign).rounded()
                bounds.flow[names[variable]] = bounds.flow[names[variable]].nearest(reach)
                low[variable], high[variable] = Interval(low[variable], high[variable]).nearest(reach)
                self._clock.report(lambda: "tightening bounds")
                self._allowed -= 1
                work.done += 1
                if self._is_spent():
                    return


def _in_squares(problem: Problem) -> Iterator[Constraint]:
    """The part of the problem that needs only flows and squared pressures."""
    squares, pressures = set(problem.squares.values()), set(problem.pressures.values())
    known = {*problem.flow.values(), *problem.supply.values(), *squares}
    for constraint in problem.constraints:
        if isinstance(constraint, Switch) or constraint.defines in pressures:
            continue
        if known.issuperset(variable for variable in constraint.variables if variable != constraint.defines):
            known.add(constraint.defines)
            yield constraint
