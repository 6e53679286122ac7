"""The nonlinear model itself, for SCIP's spatial branch-and-bound: the true optimum, within the gap."""

import math
from typing import Any

from pyscipopt import quicksum

from polytri.gas import physics
from polytri.gas.bounds import Bounds
from polytri.gas.interval import Interval
from polytri.gas.modes import Mode
from polytri.gas.network import Arc, Loss, Network, Pipe, Resistor, ShortPipe, Station
from polytri.gas.tolerances import ABSOLUTE_GAP
from polytri.mip.model import NetworkModel, Variable
from polytri.mip.scip import Run


class NonlinearModel(NetworkModel):
    """Pipes act on squared pressures, in which only q|q| is nonlinear. Other arcs need the pressures themselves."""

    def __init__(self, run: Run, network: Network, bounds: Bounds, gap: float) -> None:
        super().__init__(run, network, bounds)
        add = self.scip.addCons
        self._squared = self._variables(
            "pi", {name: (low**2, high**2) for name, (low, high) in bounds.pressure.items()}
        )
        self._chosen: dict[str, list[tuple[Mode, Variable]]] = {}
        for node, arcs in network.incident.items():
            if not all(isinstance(arc, Pipe | ShortPipe) for arc in arcs):
                add(self.pressure[node] ** 2 == self._squared[node])
        for name, arc in network.arcs.items():
            start, end, q = self._squared[arc.start], self._squared[arc.end], self.flow[name]
            if isinstance(arc, Pipe):
                law = physics.pipe_law(network, arc)
                add(law.gain * start - end == law.resistance * q * abs(q))
            elif isinstance(arc, ShortPipe):
                add(start == end)
            elif isinstance(arc, Resistor) and arc.loss.drag:
                self._add_resistor(arc)
            else:
                self._add_modes(arc)
        self.scip.setParams({"limits/gap": min(gap, 1e20), "limits/absgap": ABSOLUTE_GAP / 100})

    def _drag(self, loss: Loss, upstream: Any, signed_square: Any) -> Any:
        """Δp·p, for the upstream pressure p."""
        gas = self.network.gas
        return physics.drag_coefficient(gas, loss) * signed_square * physics.compressibility(gas, upstream)

    def _add_resistor(self, arc: Resistor) -> None:
        start, end, q = self.pressure[arc.start], self.pressure[arc.end], self.flow[arc.name]
        higher = start if self.bounds.flow[arc.name].low >= 0 else (start + end + abs(start - end)) / 2
        self.scip.addCons((start - end) * higher == self._drag(arc.loss, higher, q * abs(q)))

    def _if(self, chosen: Variable, expression: Any, wanted: Interval, possible: Interval) -> None:
        """If the binary is 1, the expression lies in `wanted`; otherwise anywhere in `possible`."""
        if wanted.low > possible.low:
            self.scip.addCons(expression >= possible.low + (wanted.low - possible.low) * chosen)
        if wanted.high < possible.high:
            self.scip.addCons(expression <= possible.high + (wanted.high - possible.high) * chosen)

    def _add_modes(self, arc: Arc) -> None:
        start, end = self.pressure[arc.start], self.pressure[arc.end]
        starts, ends = self.bounds.pressure[arc.start], self.bounds.pressure[arc.end]
        self._chosen[arc.name] = [(mode, self.scip.addVar(vtype="B")) for mode in self.bounds.possible(arc)]
        flows = []
        for mode, chosen in self._chosen[arc.name]:
            flows.append(q := self.scip.addVar(lb=min(mode.flow.low, 0), ub=max(mode.flow.high, 0)))
            self.scip.addCons(q >= mode.flow.low * chosen)
            self.scip.addCons(q <= mode.flow.high * chosen)
            self._if(chosen, start, mode.start, starts)
            self._if(chosen, end, mode.end, ends)
            self._if(chosen, start - end, mode.drop, starts.plus(ends.times(-1)))
            if mode.nonlinear and isinstance(arc, Station):
                self._add_machine(arc, mode, chosen, q)
        self.scip.addCons(quicksum(chosen for _, chosen in self._chosen[arc.name]) == 1)
        self.scip.addCons(quicksum(flows) == self.flow[arc.name])

    def _add_machine(self, station: Station, mode: Mode, active: Variable, q: Variable) -> None:
        """Unless the station is active, q is 0 and the inner pressures are free."""
        gas, scip = self.network.gas, self.scip
        starts, ends = self.bounds.pressure[station.start], self.bounds.pressure[station.end]
        lowest = max(
            physics.downstream(gas, station.inlet_loss, mode.start.low, mode.flow.high), station.min_inlet, 1e-2
        )
        highest = min(physics.upstream(gas, station.outlet_loss, mode.end.high, mode.flow.high), station.max_outlet)
        inner = Interval(lowest, max(highest, lowest))
        inlet, outlet = (scip.addVar(lb=inner.low, ub=inner.high) for _ in range(2))
        ratio = scip.addVar(lb=1, ub=inner.high / inner.low)
        for loss, before, after, span in (
            (station.inlet_loss, self.pressure[station.start], inlet, starts.plus(inner.times(-1))),
            (station.outlet_loss, outlet, self.pressure[station.end], inner.plus(ends.times(-1))),
        ):
            lost: Any = loss.fixed
            if loss.drag:
                lost = scip.addVar(ub=max(span.high, 0))
                scip.addCons(lost * before == self._drag(loss, before, q * q))
            self._if(active, before - after - lost, Interval(0, 0), span.widened(abs(span.high) + loss.fixed))
        scip.addCons(ratio * inlet == outlet)
        scip.addCons(self.power[station.name] >= physics.compression_power(gas, station, inlet, ratio, q))

    def pressures(self) -> list[float]:
        return [math.sqrt(max(value, 0)) for value in self.values(self._squared[node] for node in self.network.nodes)]

    def states(self) -> dict[str, str]:
        found = dict.fromkeys(self.network.arcs, "open")
        for name, options in self._chosen.items():
            values = self.values(chosen for _, chosen in options)
            found[name] = options[values.index(max(values))][0].state
        return found
