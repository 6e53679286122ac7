"""The slack means the same to the checker as to `check_state`, and the model holds every state within it."""

import random
from dataclasses import replace
from decimal import Context, Decimal, localcontext
from types import SimpleNamespace

import pytest

import polytri
from polytri.model.interval import Interval
from polytri.proofs import check
from polytri.proofs.document import network_json, state_json
from polytri.proofs.statement import TracedModel

from small_networks import FAULTS, NETWORKS, every_kind, solved
from support.ties import planted_network

PRECISE = Context(60)
NOISE = Decimal("1e-40")


def shaken(rng, solution, size):
    """The state with one value, or all of them, moved by up to this much."""
    values = {"pressure": dict(solution.pressure), "flow": dict(solution.flow)}
    places = [(quantity, name) for quantity in values for name in values[quantity]]
    for quantity, name in rng.choice([places, [rng.choice(places)]]):
        values[quantity][name] += size * rng.choice([-1, 1, rng.uniform(-1, 1)])
    return SimpleNamespace(**values, state=solution.state)


def measured(network, state):
    with localcontext(check.EXACT):
        values = check.by_name(check.number)(state_json(network, state))
        return check.State(values, check.read_network(network_json(network)), tolerance=check.ONE)


def assert_same_miss(network, state):
    found = polytri.check_state(network, state.pressure, state.flow, state.state)
    worst = max(found.max_pressure_error, found.max_imbalance, found.max_bound_violation, *found.decision_miss.values())
    exact = measured(network, state)
    assert float(exact.worst) == pytest.approx(worst, abs=1e-11)
    assert float(exact.power) == pytest.approx(found.true_objective, abs=1e-11)
    return worst


@pytest.mark.parametrize("name", NETWORKS)
def test_both_find_the_same_miss_and_power(name):
    (network, solution), rng = solved(name), random.Random(name)
    for _ in range(60):
        assert_same_miss(network, shaken(rng, solution, 1e-4))


def with_limit(limit, excess):
    """The network of every kind, with one limit of its station set so that the optimum misses it."""
    network, solution = solved("every kind")
    station, gas, flow = network.arcs["C"], network.gas, solution.flow["C"]
    inlet = station.inlet_loss.downstream(gas, solution.pressure["well"], flow)
    outlet = station.outlet_loss.upstream(gas, solution.pressure["a"], flow) - excess
    values = {"min_inlet": inlet + excess, "max_outlet": outlet, "max_ratio": outlet / inlet}
    values["max_power"] = station.power(gas, inlet, outlet / inlet, flow)
    return replace(network, arcs={**network.arcs, "C": replace(station, **{limit: values[limit]})})


LIMITS = ("min_inlet", "max_outlet", "max_ratio", "max_power")


@pytest.mark.parametrize("limit", LIMITS)
def test_both_find_the_same_miss_of_a_limit(limit):
    assert 1e-4 - 1e-9 < assert_same_miss(with_limit(limit, 1e-4), solved("every kind")[1]) < 2e-4


def outlet_within_limits(station, gas, pressure, flow):
    inlet = station.inlet_loss.downstream(gas, pressure[station.start], flow)
    outlet = station.outlet_loss.upstream(gas, pressure[station.end], flow)
    outlet = min(outlet, station.max_outlet, station.max_ratio * inlet)
    if (power := station.power(gas, inlet, outlet / inlet, flow)) > station.max_power:
        lift = ((outlet / inlet) ** gas.power_exponent - 1) * station.max_power / power
        outlet = inlet * (1 + lift) ** (1 / gas.power_exponent)
    return max(outlet, inlet * (1 + 1e-15))


def point_of(model, network, state):
    """The model's variables for this state. Those that a state leaves free are set as the checker's comments say."""
    given = {name: Decimal(text) for name, text in state_json(network, state).items()} | {"1": check.ONE}
    for place, group in enumerate(network.decisions):
        fits = [all(state.state[arc] in own.states for arc, own in each.settings.items()) for each in group.decisions]
        given[f"group {place} is {fits.index(True)}"] = check.ONE
    for name in model.works:
        station, gas = network.arcs[name], network.gas
        flow, outlet = check.ZERO, given[f"pressure at {station.start}"]
        if f"{name} is active" in given:
            flow = max(given[f"flow on {name}"], check.ZERO)
            outlet = Decimal(outlet_within_limits(station, gas, state.pressure, float(flow)))
        given |= {f"flow through the machine of {name}": flow, f"outlet of {name}": outlet}
    return [given.get(name, check.ZERO if " is " in name else None) for name in model.names]


def holds(constraint, point):
    """Whether the point obeys the constraint. A variable that has no value yet is first computed from it."""
    variables = constraint.variables
    x, y, z, *_ = [*(point[variable] for variable in variables), None, None]
    if isinstance(constraint, check.Row):
        if point[variables[-1]] is None:
            point[variables[-1]] = sum(factor * point[variable] for variable, factor in constraint.terms[:-1])
        return constraint.allowed.distance(sum(a * point[variable] for variable, a in constraint.terms)) < NOISE
    if isinstance(constraint, check.Switch):
        option = constraint.options[[point[indicator] for indicator in constraint.indicators].index(1)]
        return all(allowed.distance(point[variable]) < NOISE for variable, allowed in option.items())
    if isinstance(constraint, check.Friction):
        return z >= constraint.constant * abs(x) ** 3 / y
    if isinstance(constraint, check.Work):
        return z >= x * ((y / x).exp() - 1) if x else y <= 0 <= z
    if isinstance(constraint, check.Product):
        point[variables[0]], point[variables[2]] = (z / y, z) if x is None else (x, x * y)
        return True
    functions = {
        check.Square: lambda: x * abs(x),
        check.Ramp: lambda: max(x, check.ZERO),
        check.Logarithm: x.ln,
        check.Power: lambda: x**constraint.constant.low - 1,
    }
    point[variables[1]] = functions[type(constraint)]()
    return True


def assert_in_model(network, state):
    """The slack is just the state's own miss, so that no margin is larger than it has to be."""
    exact = measured(network, state)
    model = TracedModel(network_json(network), max(check.UP.plus(exact.worst), check.LEAST_SLACK))
    with localcontext(PRECISE):
        point = point_of(model, network, state)
        assert [place for place, constraint in enumerate(model.constraints) if not holds(constraint, point)] == []
        misses = (extent.distance(value) for extent, value in zip(model.box, point, strict=True))
        assert [name for name, miss in zip(model.names, misses, strict=True) if miss > NOISE] == []
    assert point[model.total] <= exact.power + Decimal("1e-12")


@pytest.mark.parametrize("name", NETWORKS)
def test_the_model_holds_every_state_within_the_slack(name):
    (network, solution), rng = solved(name), random.Random(name)
    for _ in range(40):
        assert_in_model(network, shaken(rng, solution, 1e-4))


@pytest.mark.parametrize("seed", range(10))
def test_near_a_state_full_of_ties(seed):
    """These have idle stations, closed valves and flows of 0, whose signs the slack can turn."""
    network, rng = planted_network(seed).network, random.Random(seed)
    solution = polytri.solve(network, physics="true", gap=0.5)
    for _ in range(4 if solution.check else 0):
        state = shaken(rng, solution, 1e-4)
        assert_same_miss(network, state)
        assert_in_model(network, state)


@pytest.mark.parametrize("limit", LIMITS)
def test_the_model_holds_a_state_beyond_a_limit(limit):
    assert_in_model(with_limit(limit, 1e-4), solved("every kind")[1])


def test_a_pipe_against_its_direction():
    """Its miss in squares is twice what the sum of its ends' pressures suggests."""
    network = polytri.network_from_tables(FAULTS / "pipe-slack-nodes.csv", FAULTS / "pipe-slack-arcs.csv")
    pressure = {"a": 5 + 9.9e-6, "b": network.nodes["b"].pressure.low - 9.9e-6}
    state = SimpleNamespace(pressure=pressure, flow={"P": -60 - 9.9e-6}, state={})
    miss = assert_same_miss(network, state)
    assert_in_model(network, state)
    old = polytri.read_proof(FAULTS / "pipe-slack.json")
    assert old.verify(network) and old.slack < miss < 1e-5 and "within 0.000005 bar" in str(old)
    new = polytri.prove(network)
    assert new.claim == "bound" or new.slack < miss


@pytest.mark.parametrize("capacity", [1e-4, 0.5, 300])
def test_linepack_of_any_capacity(capacity):
    day, solution = solved("day")
    first, second = (arc for arc in day.linepack if arc.start.startswith("a@"))
    state = SimpleNamespace(pressure=solution.pressure, flow=dict(solution.flow), state=solution.state)
    state.flow[first.name] = capacity * solution.pressure[first.start] + 1e-4 * max(capacity, 1)
    extra = state.flow[first.name] - solution.flow[first.name]
    nodes = dict(day.nodes)
    for end, sign in ((first.start, 1), (first.end, -1)):
        nodes[end] = replace(nodes[end], supply=Interval(sign * extra, sign * extra))
    changed = replace(first, capacity=capacity, flow=Interval(0, 1e5))
    network = replace(day, nodes=nodes, arcs={**day.arcs, first.name: changed, second.name: second})
    assert assert_same_miss(network, state) == pytest.approx(1e-4, rel=1e-3)
    assert_in_model(network, state)


def test_no_pressure_may_be_below_the_stated_floor(cli):
    tables = FAULTS / "low-pressure-nodes.csv", FAULTS / "low-pressure-arcs.csv"
    found = polytri.check_state(polytri.network_from_tables(*tables), {"a": 1, "b": 0.005}, {"S": 1}, {})
    assert not found.is_true and found.pressure_excess["b"] == pytest.approx(2**-7 - 0.005)
    assert "below 0.0078125 bar" in cli("verify", FAULTS / "low-pressure.json", *tables).out


@pytest.mark.filterwarnings("ignore::polytri.DataWarning")
def test_an_outlet_may_be_above_1000_bar():
    network = polytri.network_from_tables(FAULTS / "high-outlet-nodes.csv", FAULTS / "high-outlet-arcs.csv")
    assert polytri.prove(network).power == 0


def test_a_network_beyond_the_format_is_refused_by_name():
    network = every_kind()
    pipe = next(arc for arc in network.arcs.values() if arc.kind == "pipe")
    with pytest.raises(polytri.InputError, match=f"arcs: {pipe.name}: max_pressure"):
        polytri.prove(replace(network, arcs={**network.arcs, pipe.name: replace(pipe, max_pressure=1e300)}))
