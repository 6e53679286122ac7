"""Single solves of one network, with the work added up over all of them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from polytri.errors import InputError, unknown
from polytri.gas.arcs.patches import GridLayout
from polytri.gas.data.network import Network, Snapshot
from polytri.gas.data.objectives import with_objective
from polytri.gas.data.validation import validated
from polytri.gas.stating.bounds import Bounds, file_bounds
from polytri.gas.stating.tightening import tighten
from polytri.mip import methods
from polytri.mip.model import NetworkModel, PiecewiseModel
from polytri.mip.nonlinear import NonlinearModel
from polytri.mip.scip import Run
from polytri.mip.set_branching import TOLERANCE
from polytri.piecewise.tables import ArcTable, build_tables
from polytri.plumbing.clock import Clock, Milestone
from polytri.settings import SETTINGS, Settings
from polytri.solving.gap import Gap
from polytri.solving.solution import Solution, with_state
from polytri.stand_in import stand_in_network


class Solver:
    """Builds and solves models of one network with one set of settings, and adds up their time and work."""

    def __init__(
        self, network: Network, settings: Settings, gap: Gap | None = None, clock: Clock | None = None
    ) -> None:
        if not network.nominated:
            raise InputError(f"the network {network.name} has no nomination; give its .scn file too")
        self.network, self.settings = network, settings
        self.clock = clock or Clock(settings.time_limit, settings.progress)
        self.gap = gap or Gap(settings.true_gap)
        """In the true physics, the gap at which to stop."""
        self._work: Counter[str] = Counter()
        self._cuts: list[Any] = []

    def bounds(self) -> Bounds:
        """The files' bounds, tightened unless the settings say otherwise. Raises `Infeasible`."""
        bounds = file_bounds(self.network)
        if not self.settings.tighten:
            return bounds
        from polytri.solving.lp_bounds import tighten_with_lps  # loads HiGHS

        return tighten_with_lps(self.network, tighten(self.network, bounds), self.clock)

    def tables(self, bounds: Bounds) -> dict[str, ArcTable]:
        """The laws, interpolated on the grids that the settings ask for."""
        settings = self.settings
        layout = GridLayout(settings.pipe_grid, settings.station_grid, settings.diagonal, settings.rays)
        return build_tables(self.network, bounds, layout)

    def piecewise(self, bounds: Bounds, tables: Mapping[str, ArcTable], method: str) -> PiecewiseModel:
        """A model that is ready for `run`."""
        model = PiecewiseModel(Run(self.settings, self.clock), self.network, bounds, tables)
        methods.impose(method, model)
        return model

    def nonlinear(self, bounds: Bounds) -> NonlinearModel:
        """A model that is ready for `run`."""
        return NonlinearModel(Run(self.settings, self.clock), self.network, bounds, self.gap.relative)

    def without_state(self, status: str, bound: float | None = None) -> Solution:
        """A result that has no solution."""
        physics = "true" if self.settings.is_true_physics else "grid"
        return Solution(network=self.network, method=self.settings.method, physics=physics, status=status, bound=bound)

    def count(self, **work: int) -> None:
        """Add to the counters of work that `finish` puts into the result."""
        self._work.update(work)

    def run(self, model: NetworkModel) -> Solution:
        """Solve the model and check its best solution."""
        run, scip = model.run, model.scip
        status = run.optimise()
        applied = scip.getNCutsApplied() if scip.getStageName() in ("SOLVING", "SOLVED") else 0
        self.count(nodes=scip.getNTotalNodes(), solver_cuts=max(applied - len(run.cuts), 0))
        self.count(user_cuts=len(run.cuts), cut_nonzeros=sum(len(cut.coefficients) for cut in run.cuts))
        self._cuts += run.cuts
        result = self.without_state(status)
        if status != "infeasible":
            bound = max(scip.getDualbound(), 0.0)
            root = scip.getDualboundRoot() if scip.getNTotalNodes() else bound
            result = replace(result, bound=bound, root_bound=min(max(root, 0.0), bound))
            if scip.getNSols():
                result = self._with_state(result, model)
        scip.free()  # the plugins and the model refer to each other, so the collector would come late
        return result

    def _with_state(self, result: Solution, model: NetworkModel) -> Solution:
        pressure = dict(zip(self.network.nodes, model.pressures(), strict=True))
        flow = dict(zip(self.network.arcs, model.values(model.flow.values()), strict=True))
        objective = max(model.scip.getSolObjVal(model.scip.getBestSol()), 0.0)
        result = with_state(result, Snapshot(pressure, flow, model.states()), objective)
        if not isinstance(model, PiecewiseModel):
            return result
        weights = {name: tuple(model.values(variables)) for name, variables in model.weights.items()}
        violation = {
            name: table.outside_best_cell(weights[name], TOLERANCE)
            for name, table in model.tables.items()
            if table.is_triangulated
        }
        broken = tuple(name for name, outside in violation.items() if outside > TOLERANCE)
        return replace(result, weights=weights, tables=model.tables, triangle_violation=violation, broken_pipes=broken)

    def finish(self, result: Solution, *notes: str) -> Solution:
        """The result with the total work and these further notes."""
        work: dict[str, Any] = dict(self._work)
        work |= {"seconds": self.clock.elapsed, "cuts": tuple(self._cuts)}
        if result.bound is not None:
            work["history"] = (*self.clock.history, Milestone(work["seconds"], result.objective, result.bound))
        return replace(result, notes=(*result.notes, *notes), **work)


def checked_settings(settings: Mapping[str, Any]) -> Settings:
    """The settings for a caller's keywords."""
    for name in settings:
        if name not in SETTINGS:
            raise unknown("setting", name, SETTINGS)
    return Settings(**settings)


def new_solver(network: Network | None, settings: dict[str, Any]) -> Solver:
    """A solver for a caller's arguments, which are checked here. Without a network it is for the stand-in."""
    checked = checked_settings(settings)
    if not isinstance(network, Network | None):
        raise InputError("the network must come from read_network, network_from_tables or stand_in_network")
    network = validated(network) if network else stand_in_network()
    return Solver(with_objective(network, checked.objective), checked)
