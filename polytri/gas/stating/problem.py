"""The problem of a network, stated once: the flows balance, each arc is in one of its modes, and the cost is least.

`Problem` is the part that all models share. `true_problem` adds the laws, which the kinds of arc state themselves,
and `safe_problem` the margins for rounding as well.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Literal

from polytri.gas.arcs import Arc
from polytri.gas.arcs.modes import Mode
from polytri.gas.data.decisions import Decision
from polytri.gas.data.network import Network, inflow_sign
from polytri.gas.stating.bounds import Bounds
from polytri.gas.tolerances import FLOW_SLACK
from polytri.model import atoms
from polytri.model.interval import ANY, FORWARD, ZERO, Interval, only
from polytri.model.statement import Atom, LinearRow, Statement, Terms
from polytri.model.tolerances import SLACK
from polytri.plumbing.deadline import check_deadline

Form = Literal["pressures", "squares", "both"]
"""In which variables the modes are stated. Pipes are linear in squared pressures, and so is any mode that needs no
more than the sign of its drop. Pressures keep exact values exact, and both together give the closest relaxation."""


class Problem(Statement):
    """Flows, supplies and the balance at every node. A pressure or its square gets a variable when it is asked for.

    Variables are named by position, as users' names need not be legal in an MPS or LP file.
    """

    def __init__(self, network: Network, bounds: Bounds, has_laws: bool = False, slack: float = 0.0) -> None:
        """Without laws, every node has its pressure, and every station a power that a model must still bound."""
        super().__init__(has_margins=slack > 0)
        self.network, self.bounds = network, bounds
        self.slack = slack
        """In bar: by how much a state may miss a law, and still be a solution."""
        self.pressures = {} if has_laws else self._named("p", {node: bounds.pressure[node] for node in network.nodes})
        self.squares: dict[str, int] = {}
        self.flow = self._named("q", {name: bounds.flow[name] for name in network.arcs})
        stations = {name: FORWARD for name, arc in network.arcs.items() if arc.takes_power and not has_laws}
        self.power = self._named("power", stations, list(network.arcs))
        self.costs += self.power.values()
        self.supply = self._named("supply", {node: bounds.supply[node] for node in network.nodes})
        self.modes: dict[str, dict[int, Mode]] = {}
        """With laws: per arc, the mode of each indicator."""
        self.stated_by: dict[str, range] = {}
        """With laws: per arc, the places of its constraints."""
        self.decisions: dict[str, dict[int, Decision]] = {}
        """Per group that leaves a choice, the decision of each indicator."""
        self.works: dict[str, tuple[int, list[int]]] = {}
        """Per station with a law: the flow that it compresses, and for each stage its flow times ratio^e − 1."""
        self.guesses: dict[int, int] = {}
        """For an unknown inside an arc, a variable whose value is close to its own."""
        self.balances: dict[str, LinearRow] = {}
        """Per node, the row over its inflows and its supply."""
        for node in network.nodes:
            check_deadline("stating the problem")
            inflows = {self.flow[arc.name]: inflow_sign(arc, node) for arc in network.incident[node]}
            self.balances[node] = self.require(inflows | {self.supply[node]: 1}, ZERO)

    def _named(self, letter: str, ranges: dict[str, Interval], order: Sequence[str] = ()) -> dict[str, int]:
        places = enumerate(order or ranges)
        return {name: self.variable(ranges[name], f"{letter}_{place}") for place, name in places if name in ranges}

    def chosen_modes(self, values: Sequence[float]) -> dict[str, Mode]:
        """Per arc, the mode whose indicator has the greatest of these values."""
        return {name: modes[max(modes, key=values.__getitem__)] for name, modes in self.modes.items()}

    def chosen_decisions(self, values: Sequence[float]) -> dict[str, Decision]:
        """Per group that leaves a choice, the decision whose indicator has the greatest of these values."""
        return {name: found[max(found, key=values.__getitem__)] for name, found in self.decisions.items()}

    def state_shares(self, states: Callable[[str], Iterable[str]]) -> dict[str, dict[int, str]]:
        """For a model without mode indicators: per arc in a choice, a variable for each of its `states`.

        The decisions are stated over them. The model must make the variable of the arc's state 1.
        """
        shares = {}
        for name in dict.fromkeys(name for group in self.network.choices for name in group.choice):
            distinct = dict.fromkeys(states(name))
            shares[name] = dict(zip(self.shares(len(distinct)), distinct, strict=True))
        self.state_decisions(shares)
        return shares

    def state_decisions(self, states: Mapping[str, Mapping[int, str]]) -> None:
        """A switch for each group that leaves a choice. What its decisions agree on is in the bounds already.

        `states` has, per arc, variables of which one is 1 and the others are 0, each with the state that it means.
        """
        for group in self.network.choices:
            indicators = self.shares(len(group.decisions), are_binary=True)
            self.decisions[group.name] = dict(zip(indicators, group.decisions, strict=True))
            options = [self._option(decision, group.choice, states) for decision in group.decisions]
            for indicator, option in zip(indicators, options, strict=True):
                self.high[indicator] = float(option is not None)
            if any(options):
                self.switch(indicators, [option or {} for option in options])

    def _option(
        self, decision: Decision, arcs: Iterable[str], states: Mapping[str, Mapping[int, str]]
    ) -> dict[int, Interval] | None:
        """The ranges that the decision gives to these arcs' variables; None if the bounds rule it out."""
        option: dict[int, Interval] = {}
        for name in filter(decision.settings.__contains__, arcs):
            setting, flows = decision.settings[name], self.extent(self.flow[name])
            allowed = [variable for variable, state in states[name].items() if state in setting.states]
            if not allowed or not (directed := flows.cut_to(setting.flow)):
                return None
            option |= {variable: ZERO for variable in states[name] if variable not in allowed}
            if len(allowed) == 1 < len(states[name]):
                option[allowed[0]] = only(1.0)
            if directed != flows:
                option[self.flow[name]] = directed
        return option

    def squared(self, node: str) -> int:
        """The variable of the node's squared pressure."""
        if node not in self.squares:
            self.squares[node] = self.variable(_squares(self.bounds.pressure[node]))
        return self.squares[node]

    def pressure(self, node: str) -> int:
        """The variable of the node's pressure."""
        if node not in self.pressures:
            self.pressures[node] = pressure = self.variable(self.bounds.pressure[node])
            self.constraints.append(Atom(atoms.SQUARE, (pressure, self.squared(node)), defines=pressure))
        return self.pressures[node]


def safe_problem(network: Network, bounds: Bounds, form: Form, slack: float = SLACK) -> Problem:
    """The problem in the true physics, with its margins. Every bound and every "infeasible" is drawn from this one.

    Its bounds and its laws may be missed by the slack, as those of a true state may.
    """
    return true_problem(network, bounds.loosened(slack), form, slack=slack)


def true_problem(
    network: Network, bounds: Bounds, form: Form, chosen: Mapping[str, Mode] | None = None, slack: float = 0.0
) -> Problem:
    """The problem in the true physics. Raises `Infeasible` if an arc has no mode within the bounds.

    With modes that are `chosen`, it has no switches and no decisions, and is stated even if those modes clash.
    """
    if chosen:
        possible = {name: [mode] for name, mode in chosen.items()}
    else:
        possible = {name: bounds.possible(arc) for name, arc in network.arcs.items()}
    problem = Problem(network, bounds.within_modes(network, possible), has_laws=True, slack=slack)
    always = problem.variable(only(1.0))
    for node in network.nodes:
        problem.squared(node)
    for arc in network.arcs_along_trees:
        check_deadline("stating the problem")
        modes, first = possible[arc.name], len(problem.constraints)
        indicators = problem.shares(len(modes), are_binary=True) if len(modes) > 1 else [always]
        problem.modes[arc.name] = dict(zip(indicators, modes, strict=True))
        _state_modes(problem, arc, form)
        if any(mode.nonlinear for mode in modes):
            Law(problem, arc, always).state()
        problem.stated_by[arc.name] = range(first, len(problem.constraints))
    if network.choices and not chosen:
        problem.state_decisions({name: {v: m.state for v, m in found.items()} for name, found in problem.modes.items()})
    return problem


def _state_modes(problem: Problem, arc: Arc, form: Form) -> None:
    """The linear conditions of the arc's modes."""
    modes = problem.modes[arc.name].values()
    drops = [_binding_drop(mode) for mode in modes]
    needs_pressures = form == "pressures" or any(0 < abs(side) < ANY.high for drop in drops for side in drop)
    drops = [_with_slack_at_zero(drop, problem.slack) for drop in drops]
    if needs_pressures:
        _add_modes(problem, arc, problem.pressure, [(m.start, m.end, d) for m, d in zip(modes, drops, strict=True)])
    if form == "both" or not needs_pressures:
        in_squares = [
            (_squares(mode.start), _squares(mode.end), Interval.join(*map(drop.times, mode.start.plus(mode.end))))
            for mode, drop in zip(modes, drops, strict=True)
        ]
        _add_modes(problem, arc, problem.squared, in_squares)


def _add_modes(problem: Problem, arc: Arc, at: Callable[[str], int], ranges: Sequence[Sequence[Interval]]) -> None:
    """`ranges` has, per mode, those of the variables `at` the start and the end, and of their difference."""
    start, end, modes = at(arc.start), at(arc.end), problem.modes[arc.name]
    drops = Interval.join(*(drop for _, _, drop in ranges))
    if len(modes) > 1:
        variables = start, end, problem.sum({start: 1, end: -1}, drops), problem.flow[arc.name]
        options = [(*own, mode.flow) for own, mode in zip(ranges, modes.values(), strict=True)]
        problem.switch(list(modes), [dict(zip(variables, option, strict=True)) for option in options], drop=True)
        return
    if drops != ANY:
        problem.require({start: 1, end: -1}, drops)
    for variable, allowed in zip((start, end), ranges[0], strict=False):
        if problem.extent(variable).meet(allowed).width < 0:  # another arc's mode has clashed with this one
            problem.require({variable: 1}, allowed)


def _binding_drop(mode: Mode) -> Interval:
    """The mode's range of drops, without a side that the pressures' own ranges keep to. A side at 0 stays."""
    (low, high), reach = mode.drop, mode.start.minus(mode.end)
    return Interval(ANY.low if low and low <= reach.low else low, ANY.high if high and high >= reach.high else high)


def _with_slack_at_zero(drop: Interval, slack: float) -> Interval:
    """Loosened bounds keep a side at 0, as that decides how a mode is stated. Such a side gets its slack here."""
    if 0 in (drop.low, drop.high):
        return drop.join(ZERO.widened(slack))
    return drop


def _squares(pressure: Interval) -> Interval:
    return Interval(pressure.low**2, pressure.high**2)


class Law:
    """What an arc is handed to state the law of its nonlinear modes. Most arcs have one such mode.

    Atoms and sums hold in every mode, so they must be harmless where `flow` is 0. Only `require` and `otherwise` are
    conditional. Their argument `modes` picks some of the `nonlinear` modes by their indicators; the default is all.
    """

    def __init__(self, problem: Problem, arc: Arc, always: int) -> None:
        self.problem, self.network, self.always, self._arc = problem, problem.network, always, arc
        self._modes = problem.modes[arc.name]
        self.nonlinear = {indicator: mode for indicator, mode in self._modes.items() if mode.nonlinear}
        self._options: dict[int, dict[int, Interval]] = {indicator: {} for indicator in self._modes}
        """Per mode, the ranges that it gives to variables."""
        self.is_on = self.indicator(self.nonlinear)
        """A variable that is 1 in the nonlinear modes and 0 in the others. `always` is constantly 1."""
        self.flow = problem.flow[arc.name]
        """The flow in the nonlinear modes, and 0 in the others."""
        if self.is_on != always:
            self.flow = problem.variable(ZERO.join(*(mode.flow for mode in self.nonlinear.values())))
            self.require({problem.flow[arc.name]: 1, self.flow: -1}, ZERO)
            self.otherwise(self.flow, ZERO)

    def indicator(self, modes: Collection[int]) -> int:
        """A variable that is 1 in these modes, and 0 in the others."""
        if len(modes) == len(self._modes):
            return self.always
        if len(modes) == 1:
            return next(iter(modes))
        return self.problem.sum(dict.fromkeys(modes, 1.0), known=Interval(0.0, 1.0))

    def require(self, terms: Terms, allowed: Interval, modes: Collection[int] = ()) -> None:
        """In the nonlinear modes, the sum lies in `allowed`."""
        modes = modes or self.nonlinear
        if len(modes) == len(self._modes):
            self.problem.require(terms, allowed)
        else:
            is_one_variable = list(terms.values()) == [1]
            self._restrict(next(iter(terms)) if is_one_variable else self.problem.sum(terms), allowed, modes)

    @property
    def most_flow(self) -> float:
        """The greatest size of the flow, or of the one that the end pressures drive."""
        return self.problem.extent(self.flow).size + self._flow_slack

    @property
    def _flow_slack(self) -> float:
        return FLOW_SLACK * self.network.flow_weight(self._arc) * self.problem.slack / SLACK

    def miss(self, per_bar: float, per_flow: float) -> Interval:
        """The range for an equation between pressures and the flow, which a true state need not meet exactly.

        The arguments say how much its sum changes at most, per bar and per kg/s. A true state is close to the law in
        both, so the lesser room will do. That keeps a short pipe from carrying much without a fall of pressure.
        """
        return ZERO.widened(min(per_bar * self.problem.slack, per_flow * self._flow_slack))

    def otherwise(self, variable: int, allowed: Interval, modes: Collection[int] = ()) -> None:
        """In the other modes, the variable may be taken to lie in `allowed`."""
        self._restrict(variable, allowed, self._modes.keys() - (modes or self.nonlinear))

    def _restrict(self, variable: int, allowed: Interval, modes: Iterable[int]) -> None:
        for option in map(self._options.__getitem__, modes):
            option[variable] = allowed.meet(option.get(variable, ANY))

    def unknown(self, allowed: Interval, near: int) -> int:
        """A variable that no sum or atom defines. A local solve starts it at the value of `near`."""
        variable = self.problem.variable(allowed)
        self.problem.guesses[variable] = near
        return variable

    def takes(self, power: int, cost: int | None = None) -> None:
        """The arc takes the MW in the variable `power`. That is what is minimised, unless a `cost` is given."""
        self.problem.power[self._arc.name] = power
        self.problem.costs.append(power if cost is None else cost)

    def state(self) -> None:
        """Let the arc state its law, and add the conditional part as a switch."""
        self._arc.state_law(self)
        if any(self._options.values()):
            self.problem.switch(list(self._options), list(self._options.values()))
