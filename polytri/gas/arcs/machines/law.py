"""The law of a station with machines, as rows over atoms.

All configurations share one chain of stages, as long as the longest of them. A stage that a configuration does not
use has the ratio 1. A unit is stated once for each stage in which it can run. While it does not run there, its flow,
head and power are 0, and so are its *coordinates*: its volume flow and its speed, each measured from the middle of
its range and scaled to [−1, 1]. So each of its conditions is one row that holds whether it runs or not, with the
constant term multiplied by the variable that says which.
"""

import math
from collections.abc import Collection
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from polytri.gas.arcs.machines.units import KW_PER_MW, Drive, Unit, padded
from polytri.gas.data.physics import PASCAL
from polytri.model import atoms
from polytri.model.interval import FORWARD, ZERO, Interval, only

if TYPE_CHECKING:
    from polytri.gas.arcs.machines import MachineStation
    from polytri.gas.stating.problem import Law

_NOISE = 1e-12
"""A coefficient below this is what a fit or a rounding has left of 0. It multiplies a variable of moderate size."""


class _MachineStage(NamedTuple):
    """The variables that the units of a stage share."""

    inlet: int
    ratio: int
    lift: int
    """ratio^e − 1."""
    compressibility: int
    head: int
    modes: Collection[int]
    """The indicators of the modes that use the stage."""


def state_machines(station: "MachineStation", law: "Law") -> None:
    """State the stages and their units, and the power and the cost of the whole."""
    problem = law.problem
    chains = {indicator: station.by_state[mode.state].stages for indicator, mode in law.nonlinear.items()}
    depth = max(map(len, chains.values()))
    inlet, outlet, ratio = station.state_pressures(law)
    between = [_pressure_between(law, inlet, outlet, place / depth) for place in range(1, depth)]
    powers, fuels, works = [], [], []
    for place, (before, after) in enumerate(pairwise([inlet, *between, outlet])):
        users = {indicator: stages[place] for indicator, stages in chains.items() if place < len(stages)}
        own_ratio = ratio if depth == 1 else problem.quotient(after, before, known=problem.extent(ratio))
        stage = _state_stage(law, before, own_ratio, users)
        units = {unit: [mode for mode in users if unit in users[mode]] for group in users.values() for unit in group}
        flows = _state_flows(station, law, stage, units)
        unit_works = [problem.product(flow, stage.lift) for flow in flows]
        works.append(problem.sum(dict.fromkeys(unit_works, 1.0)))
        for (unit, modes), flow, work in zip(units.items(), flows, unit_works, strict=True):
            running = _RunningUnit(station, law, unit, modes)
            power = running.state_power(stage, flow, work)
            powers.append(power)
            if station.costs_fuel:
                fuels.append(running.state_fuel(power))
    problem.works[station.name] = law.flow, works
    power = station.state_total_power(law, dict.fromkeys(powers, station.share))
    law.takes(power, problem.sum(dict.fromkeys(fuels, station.share)) if station.costs_fuel else power)


def _pressure_between(law: "Law", inlet: int, outlet: int, share: float) -> int:
    """The pressure between two stages. Its unknown is the offset from an even split, where a local solve starts."""
    extent = law.problem.extent(inlet).join(law.problem.extent(outlet))
    offset = law.problem.variable(ZERO.widened(extent.width))
    return law.problem.sum({inlet: 1 - share, outlet: share, offset: 1}, known=extent)


def _state_stage(law: "Law", inlet: int, ratio: int, modes: Collection[int]) -> _MachineStage:
    problem, gas = law.problem, law.network.gas
    law.require({ratio: 1}, Interval(low=1.0), modes)
    law.otherwise(ratio, only(1.0), modes)
    lift = problem.curve(atoms.POWER, ratio, gas.power_exponent)
    compressibility = problem.sum({law.always: 1, inlet: gas.z_slope})
    head = problem.sum({problem.product(compressibility, lift): gas.energy / gas.power_exponent / 1000})
    return _MachineStage(inlet, ratio, lift, compressibility, head, modes)


def _state_flows(
    station: "MachineStation", law: "Law", stage: _MachineStage, units: dict[Unit, list[int]]
) -> list[int]:
    """The flow through each unit. Together they carry the station's flow, or more if gas is recycled."""
    problem = law.problem
    is_always_used = len(stage.modes) == len(law.nonlinear)
    if len(units) == 1 and is_always_used and not station.recycles:
        return [law.flow]
    density = law.network.gas.density(problem.high[stage.inlet])
    flows = []
    for unit, modes in units.items():
        most = station.weight * density * unit.volume_flows.high if station.recycles else problem.high[law.flow]
        flows.append(law.unknown(Interval(0.0, most), near=law.flow))
        law.otherwise(flows[-1], ZERO, modes)
    excess = {**dict.fromkeys(flows, 1.0), law.flow: -1.0}
    allowed = FORWARD if station.recycles else ZERO
    if is_always_used:
        problem.require(excess, allowed)
    else:
        law.require(excess, allowed, stage.modes)
    return flows


def _centred(polynomial: Any, unit: Unit) -> Any:
    """The coefficients of a polynomial in the unit's volume flow and speed, once it is written in its coordinates."""
    by_flow, by_speed = (_substitution(extent) for extent in (unit.volume_flows, unit.speeds))
    found = by_flow.T @ padded(polynomial) @ by_speed
    return np.where(np.abs(found) > _NOISE, found, 0.0)


def _substitution(extent: Interval) -> Any:
    """Row i has the coefficients of xⁱ as a polynomial in the coordinate c, where x = middle + radius·c."""
    middle, radius = extent.middle, extent.width / 2
    return np.array([[1, 0, 0], [middle, radius, 0], [middle**2, 2 * middle * radius, radius**2]])


class _RunningUnit:
    """The variables of one unit in one stage. It runs there in the modes with the given indicators."""

    def __init__(self, station: "MachineStation", law: "Law", unit: Unit, modes: Collection[int]) -> None:
        self._station, self._law, self._problem, self._unit, self._modes = station, law, law.problem, unit, modes
        self._is_on = law.indicator(modes)
        self._monomials = {(0, 0): self._is_on}
        """The variable of each product of powers of the two coordinates."""

    def state_power(self, stage: _MachineStage, flow: int, work: int) -> int:
        """State the diagram and the drive's limits, and return the variable of the MW at the shaft."""
        law, problem, unit, station = self._law, self._problem, self._unit, self._station
        gas, powers = law.network.gas, unit.powers(station.ambient)
        volume_flow = self._state_coordinates(stage, flow)
        efficiency = self._terms(unit.efficiency)
        if self._is_on != law.always:  # a unit that stands still needs some efficiency to divide by
            efficiency[law.always] = unit.efficiencies.middle
            efficiency[self._is_on] -= unit.efficiencies.middle
            efficiency = {variable: factor for variable, factor in efficiency.items() if factor}
        factor = gas.energy / gas.power_exponent / 1e6 / station.weight
        lossless = problem.sum({problem.product(stage.compressibility, work): factor})
        power = problem.quotient(lossless, problem.sum(efficiency, known=unit.efficiencies), known=powers.join(ZERO))
        law.require({power: 1}, powers, self._modes)
        law.otherwise(power, ZERO, self._modes)
        if unit.ratios.high < math.inf:
            law.require({stage.ratio: 1}, unit.ratios, self._modes)
        quantities = {"volume_flow": volume_flow, "head": self._state_head(stage), "power": power}
        for quantity, polynomial, allowed in unit.conditions(station.ambient):
            problem.require({quantities[quantity]: 1, **self._terms(polynomial, -1.0)}, allowed)
        if problem.has_margins:  # so it serves for bounds
            self._bound_power(power, lossless, flow, volume_flow)
        return power

    def _bound_power(self, power: int, lossless: int, flow: int, volume_flow: int) -> None:
        """Each plane below the work per kg, times the flow. These rows follow from the others, whose relaxation would
        pair the least head with the best efficiency, though a diagram has them at different points."""
        if planes := self._unit.work_planes:
            both, scale = self._problem.product(flow, volume_flow), KW_PER_MW * self._station.weight
            for a, b, c in planes:
                self._problem.require({power: 1, flow: -a / scale, both: -b / scale, lossless: -c}, FORWARD)

    def _state_coordinates(self, stage: _MachineStage, flow: int) -> int:
        """Give the unit its two coordinates, and return the variable of its volume flow."""
        law, problem, volume_flows = self._law, self._problem, self._unit.volume_flows
        gas, whole = law.network.gas, Interval(-1.0, 1.0)
        factor = gas.energy / PASCAL / self._station.weight
        terms = {problem.quotient(flow, stage.inlet): factor, flow: factor * gas.z_slope}
        volume_flow = problem.sum(terms, known=volume_flows.join(ZERO))
        law.require({volume_flow: 1}, volume_flows, self._modes)
        if volume_flows.width > 0:
            offset = {volume_flow: 2 / volume_flows.width, self._is_on: -2 * volume_flows.middle / volume_flows.width}
            self._monomials[1, 0] = problem.sum(offset, known=whole)
        self._monomials[0, 1] = problem.variable(whole)
        law.otherwise(self._monomials[0, 1], ZERO, self._modes)
        return volume_flow

    def _state_head(self, stage: _MachineStage) -> int:
        """The stage's head while the unit runs, and otherwise 0."""
        law, head = self._law, stage.head
        if len(self._modes) < len(stage.modes):
            head = self._problem.variable(self._problem.extent(stage.head).join(ZERO))
            law.require({head: 1, stage.head: -1}, ZERO, self._modes)
            law.otherwise(head, ZERO, self._modes)
        law.require({head: 1}, self._unit.heads, self._modes)
        return head

    def _terms(self, polynomial: Any, sign: float = 1.0) -> dict[int, float]:
        """A polynomial in the volume flow and the speed, as a linear function. It is 0 while the unit stands still."""
        coefficients = np.ndenumerate(_centred(polynomial, self._unit))
        return {self._monomial(*degrees): sign * float(factor) for degrees, factor in coefficients if factor}

    def _monomial(self, in_flow: int, in_speed: int) -> int:
        """The variable of the product of these powers of the coordinates. It is stated when it is first needed."""
        problem = self._problem
        if (in_flow, in_speed) not in self._monomials:
            if in_flow and in_speed:
                found = problem.product(self._monomial(in_flow, 0), self._monomial(0, in_speed))
            else:  # a square, as the product of a coordinate and a copy of it
                coordinate = self._monomial(in_flow // 2, in_speed // 2)
                found = problem.sum({problem.product(coordinate, problem.sum({coordinate: 1})): 1}, known=FORWARD)
            self._monomials[in_flow, in_speed] = found
        return self._monomials[in_flow, in_speed]

    def state_fuel(self, power: int) -> int:
        """The variable of the MW of fuel that the drive burns for this power."""
        problem, drive = self._problem, self._unit.drive
        fuels = Interval(0.0, drive.fuel(problem.high[power]) * (1 + _NOISE))
        argument = problem.variable(fuels) if drive.is_inverse else power
        constant, slope, curvature = fuel_coefficients(drive)
        terms = {self._is_on: constant, argument: slope}
        if curvature:
            terms[problem.curve(atoms.SQUARE, argument)] = curvature
        terms = {variable: factor for variable, factor in terms.items() if factor}
        if not drive.is_inverse:
            return problem.sum(terms, known=FORWARD)
        problem.require({**terms, power: -1}, ZERO)
        self._law.otherwise(argument, ZERO, self._modes)
        return argument


def fuel_coefficients(drive: Drive) -> list[float]:
    """The drive's fuel curve with both of its axes in MW."""
    found = (factor * KW_PER_MW ** (degree - 1) for degree, factor in enumerate(drive.fuel_curve))
    return [factor if abs(factor) > _NOISE else 0.0 for factor in found]
