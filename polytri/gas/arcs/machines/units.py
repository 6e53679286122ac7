"""A station's compressors and their drives, as GasLib's .cs files describe them. docs/guides/machines.md has the laws.

A *unit* is one compressor with its drive. Its operating point has a volume flow Q in m³/s at the inlet, a speed n in
1/min, and a *head* H in kJ/kg, which is the work that a lossless compression puts into the gas. Its *diagram* is the
set of the (Q, H) at which it can run. All curves are quadratic in each of their arguments.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyroots, polysub, polyval, polyval2d

from polytri.errors import InputError
from polytri.model.interval import BACKWARD, FORWARD, ZERO, Interval, only

Quadratic = tuple[float, ...]
"""The coefficients of 1, x and x²."""
Biquadratic = tuple[Quadratic, ...]
"""The entry [i][j] is the coefficient of xⁱ·yʲ."""

KW_PER_MW = 1000.0
_ON_EDGE = 1e-7
"""In kJ/kg: room for the rounding of a point at which two edges meet."""

_SAMPLES = 200
_SAMPLING_MARGIN = 0.002
"""A range that is found from so many samples per axis is widened by this share of its upper end."""

_COARSE_COLUMNS = 8
_COARSE_ROWS = [0, _SAMPLES // 10, _SAMPLES // 3, -1]
"""A few of those samples. The rows lie mostly at low heads, which a cheap state prefers."""


class Condition(NamedTuple):
    """A running unit's `quantity`, less a polynomial in its volume flow and its speed, lies in `allowed`."""

    quantity: str
    """`head` in kJ/kg, `power` in MW, or `volume_flow` in m³/s."""
    polynomial: Any
    allowed: Interval


@dataclass(frozen=True)
class Drive:
    """A turbine or a motor. Its curves are in kW."""

    fuel_curve: Quadratic
    """The fuel as a function of the shaft power; with `is_inverse`, the shaft power as a function of the fuel."""
    max_power: Biquadratic
    """A function of the ambient temperature in °C and of the speed."""
    min_power: float = 0.0
    is_inverse: bool = False

    @property
    def is_placeholder(self) -> bool:
        """Whether its fuel does not depend on its power, as in several of GasLib's files."""
        return not any(self.fuel_curve[1:])

    def fuel(self, power: Any) -> Any:
        """The MW of fuel for so many MW at the shaft."""
        if self.is_inverse:
            return _rising_root(self.fuel_curve, KW_PER_MW * power) / KW_PER_MW
        return polyval(KW_PER_MW * power, self.fuel_curve) / KW_PER_MW

    def rises_over(self, powers: Interval) -> bool:
        """Whether the fuel is at least 0 in this range of MW, and never falls as the power rises."""
        fuels = [self.fuel(power) for power in powers]
        slopes = polyval(KW_PER_MW * np.array(fuels if self.is_inverse else powers), polyder(self.fuel_curve))
        return bool(fuels[0] >= 0 and slopes.min() >= 0)


@dataclass(frozen=True)
class Unit:
    """What turbo and piston compressors share."""

    name: str
    speeds: Interval
    drive: Drive
    efficiency: Biquadratic
    """A function of Q and n. A piston's is constant."""

    @property
    def corners(self) -> list[float]:
        """The volume flows of the diagram's corners, from left to right."""
        raise NotImplementedError

    @property
    def volume_flows(self) -> Interval:
        """The extent of the diagram in Q."""
        return Interval(self.corners[0], self.corners[-1])

    def heads_at(self, volume_flow: Any) -> tuple[Any, Any]:
        """The least and the greatest head of the diagram at these volume flows, before the limit on the ratio."""
        return 0 * volume_flow, math.inf

    @property
    def heads(self) -> Interval:
        """A range that holds every head of the diagram."""
        return FORWARD

    @property
    def efficiencies(self) -> Interval:
        """A range that holds every efficiency of the diagram."""
        raise NotImplementedError

    @property
    def work_planes(self) -> list[tuple[float, float, float]]:
        """Triples (a, b, c) for which the work per kg, H/η, is at least a + b·Q + c·H all over the diagram."""
        return []

    @property
    def ratios(self) -> Interval:
        """The outlet pressure over the inlet pressure."""
        return Interval(low=1.0)

    def speed_at(self, volume_flow: Any, head: Any) -> Any:
        """The speed at points of the diagram."""
        raise NotImplementedError

    def power_limit(self, ambient: float) -> Any:
        """The drive's limit in MW at this temperature, as the coefficients of 1, n and n²."""
        return polyval(ambient, self.drive.max_power) / KW_PER_MW

    def powers(self, ambient: float) -> Interval:
        """A range that holds the MW of every operating point."""
        limits = polyval(np.linspace(*self.speeds, _SAMPLES), self.power_limit(ambient))
        return Interval(self.drive.min_power / KW_PER_MW, _sampled_range(limits).high)

    def conditions(self, ambient: float) -> list[Condition]:
        """All that an operating point must obey, beside the ranges of Q, of n and of the ratio."""
        return [Condition("power", [self.power_limit(ambient)], BACKWARD)]

    def spare_power(self, ambient: float, volume_flow: Any, speed: Any, power: Any) -> Any:
        """The MW by which a power keeps within its nearest limit. The unit cannot run where that is below 0."""
        limits = [found.polynomial for found in self.conditions(ambient) if found.quantity == "power"]
        spare = [polyval2d(volume_flow, speed, limit) - power for limit in limits]
        if self.drive.min_power:
            spare.append(power - self.drive.min_power / KW_PER_MW)
        return np.min(spare, axis=0)


@dataclass(frozen=True)
class Turbo(Unit):
    """A turbo compressor. Its diagram lies between its surge and choke lines and the curves of its extreme speeds."""

    head_curve: Biquadratic
    """A function of Q and n."""
    surge: Quadratic
    """The greatest head, as a function of Q. With less flow, the gas would break away from the blades."""
    choke: Quadratic
    """The least head, as a function of Q."""

    @cached_property
    def _edges(self) -> tuple[list[Any], list[Any]]:
        """The functions of Q that bound the head from below, and those that bound it from above."""
        slowest, fastest = (polyval(speed, np.transpose(self.head_curve)) for speed in self.speeds)
        return [self.choke, slowest, [0.0]], [self.surge, fastest]

    def heads_at(self, volume_flow: Any) -> tuple[Any, Any]:
        below, above = ([polyval(volume_flow, edge) for edge in edges] for edges in self._edges)
        return np.max(below, axis=0), np.min(above, axis=0)

    @cached_property
    def corners(self) -> list[float]:
        """The volume flows at which two edges meet, from the diagram's left end to its right end.

        Fitted curves may meet again far from the points that were measured, so only the first piece counts.
        """
        edges = [*self._edges[0], *self._edges[1]]
        crossings = {0.0}
        for first, second in combinations(edges, 2):
            for root in polyroots(polysub(first, second)):
                least, most = self.heads_at(root.real)
                is_on_diagram = least - _ON_EDGE <= polyval(root.real, first) <= most + _ON_EDGE
                if root.imag == 0 and root.real > 0 and is_on_diagram:
                    crossings.add(float(root.real))
        found: list[float] = []
        for left, right in pairwise([*sorted(crossings), 2 * max(crossings) + 1]):
            least, most = self.heads_at((left + right) / 2)
            if least <= most:
                found += [left, right]
            elif found and not math.isclose(left, right):
                return sorted(set(found))
        shape = "has no right end" if found else "is empty"
        raise InputError(f"its diagram {shape}; correct its speeds, surge line or choke line")

    @property
    def _samples(self) -> tuple[Any, Any, Any]:
        """The volume flows, heads and efficiencies of a fine grid over the diagram, with a column per volume flow."""
        volume_flows = np.union1d(np.linspace(*self.volume_flows, _SAMPLES), self.corners)
        heads = np.linspace(*self.heads_at(volume_flows), _SAMPLES)
        volume_flows = np.broadcast_to(volume_flows, heads.shape)
        return volume_flows, heads, polyval2d(volume_flows, self.speed_at(volume_flows, heads), self.efficiency)

    @cached_property
    def heads(self) -> Interval:
        return _sampled_range(self._samples[1]).meet(FORWARD)

    @cached_property
    def efficiencies(self) -> Interval:
        return _sampled_range(self._samples[2])

    @cached_property
    def work_planes(self) -> list[tuple[float, float, float]]:
        """The slopes are those of the lower convex hull of a coarse grid. Each plane is then put below the fine one."""
        from scipy.spatial import ConvexHull

        volume_flows, heads, efficiencies = self._samples
        points = np.stack([volume_flows, heads, heads / efficiencies], axis=-1)
        columns = np.linspace(0, points.shape[1] - 1, _COARSE_COLUMNS).astype(int)
        normals = ConvexHull(points[_COARSE_ROWS][:, columns].reshape(-1, 3), qhull_options="QJ").equations[:, :3]
        planes = []
        for normal in normals[normals[:, 2] < -0.01]:  # the lower facets, but for those that are nearly upright
            slopes = -normal[:2] / normal[2]
            rests = (1 - _SAMPLING_MARGIN) * points[..., 2] - points[..., :2] @ slopes
            planes.append((float(rests.min()), float(slopes[0]), float(slopes[1])))
        return planes

    @property
    def rises_with_speed(self) -> bool:
        """Whether a higher speed gives a higher head at each volume flow, so that a point has only one speed."""
        grid = np.meshgrid(np.linspace(*self.volume_flows, _SAMPLES), self.speeds)
        return bool(np.all(polyval2d(*grid, polyder(self.head_curve, axis=1)) > 0))

    def speed_at(self, volume_flow: Any, head: Any) -> Any:
        return _rising_root(polyval(volume_flow, self.head_curve), head)

    def conditions(self, ambient: float) -> list[Condition]:
        return [
            Condition("head", self.head_curve, ZERO),
            Condition("head", np.transpose([self.surge]), BACKWARD),
            Condition("head", np.transpose([self.choke]), FORWARD),
            *super().conditions(ambient),
        ]


@dataclass(frozen=True)
class Piston(Unit):
    """A piston compressor. Each turn moves the same volume, whatever the head."""

    volume: float
    """In m³."""
    max_ratio: float
    max_torque: float = math.inf
    """In kNm."""

    @property
    def corners(self) -> list[float]:
        return list(self.speeds.times(self.volume / 60))

    @property
    def efficiencies(self) -> Interval:
        return only(self.efficiency[0][0])

    @property
    def ratios(self) -> Interval:
        return Interval(1.0, self.max_ratio)

    def speed_at(self, volume_flow: Any, head: Any) -> Any:  # noqa: ARG002
        return 60 * volume_flow / self.volume

    def conditions(self, ambient: float) -> list[Condition]:
        found = [Condition("volume_flow", [[0.0, self.volume / 60]], ZERO), *super().conditions(ambient)]
        if self.max_torque < math.inf:
            found.append(Condition("power", [[0.0, self.max_torque * math.tau / 60 / KW_PER_MW]], BACKWARD))
        return found


class Configuration(NamedTuple):
    """One way to run a station: a chain of stages. The units of a stage share both pressures, and split the flow."""

    name: str
    stages: tuple[tuple[Unit, ...], ...]

    @property
    def units(self) -> list[Unit]:
        """Those of all stages, in the order of the flow."""
        return [unit for stage in self.stages for unit in stage]


def padded(polynomial: Any) -> Any:
    """The coefficients of a polynomial in two variables, filled up with zeros to three by three."""
    found = np.zeros((3, 3))
    found[: len(polynomial), : len(polynomial[0])] = polynomial
    return found


def _rising_root(quadratic: Any, value: Any) -> Any:
    """The x at which the quadratic rises through the value. This form of the root allows it to be linear."""
    constant, slope, curvature = quadratic
    rise = value - constant
    root = np.sqrt(np.maximum(slope * slope + 4 * curvature * rise, 0.0))
    return 2 * rise / (slope + root)


def _sampled_range(values: Any) -> Interval:
    least, most = float(values.min()), float(values.max())
    return Interval(least, most).widened(_SAMPLING_MARGIN * abs(most))
