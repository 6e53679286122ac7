"""Each kind of element in GasLib's schemas: modelled, passed over, or refused as left out."""

import random
import re
import warnings
from xml.dom import minidom

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polytri

from helpers import arc, element, node

SOURCE = node("s", 40, 50, "source").replace("</source>", '<calorificValue value="40"/></source>')
VALVE = {
    "pressureDifferentialMin": (0, "bar"),
    "pressureDifferentialMax": (60, "bar"),
    "pressureInMin": (10, "bar"),
    "pressureOutMax": (20, "bar"),
    "pressureLossIn": (1, "bar"),
    "pressureLossOut": (1, "bar"),
}
NET = (
    f"<network><nodes>{SOURCE}{node('m', 2, 80)}{node('t', 19.5, 30, 'sink')}</nodes><connections>"
    f"{arc('controlValve', 'c', 's', 'm', **VALVE)}{arc('pipe', 'p', 'm', 't', length=(0.1, 'km'))}"
    "</connections></network>"
)
FLOW = '<flow bound="both" value="10" unit="m_cube_per_s"/>'
ENTRY, EXIT = f'<node type="entry" id="s">{FLOW}</node>', f'<node type="exit" id="t">{FLOW}</node>'


def scenario(content=ENTRY + EXIT, attributes=""):
    return f"<boundaryValue><scenario {attributes}>{content}</scenario></boundaryValue>"


def inside(text, tag, addition):
    """The XML with something added to the first element of this tag."""
    return text.replace(f"</{tag}>", f"{addition}</{tag}>", 1)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("schemas")

    def run(net=NET, scn=None, **options):
        for name, content in (("n.net", net), ("s.scn", scn or scenario())):
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return polytri.read_network(folder / "n.net", folder / "s.scn", **options)

    return run


def test_default_units_of_a_network(read):
    bare = NET.replace('"400" unit="m_cube_per_s"', '"360"').replace('"19.5" unit="bar"', '"19.5"')
    with pytest.warns(polytri.DataWarning) as caught:
        network = read(bare.replace('"60" unit="bar"', '"60"').replace('"0.1" unit="km"', '"9" unit="km"'))
    assert network.arcs["p"].flow.high == pytest.approx(100)
    assert network.nodes["t"].pressure.low == pytest.approx(20.51325)
    assert network.arcs["c"].reduction.high == 60
    has_remedy = {re.search(r"<(\w+)>", str(w.message))[1]: "write unit=" in str(w.message) for w in caught}
    assert has_remedy == {"flowMax": True, "pressureMin": True, "pressureDifferentialMax": False}


@pytest.mark.parametrize("bound", ['<pressure bound="lower" value="21"/>', '<contractPressureMin value="21"/>'])
def test_a_scenario_gives_pressures_in_barg(read, bound):
    assert read(scn=scenario(ENTRY + inside(EXIT, "node", bound))).nodes["t"].pressure.low == pytest.approx(22.01325)


@pytest.mark.parametrize("entry", ["", '<node type="entry" id="s"/>'], ids=["absent", "without a flow"])
def test_a_node_without_a_flow_keeps_the_networks_bounds(read, entry):
    with pytest.warns(polytri.DataWarning, match="if you mean 0, give"):
        assert read(scn=scenario(entry + EXIT), load=2).nodes["s"].supply == (0, 1000)
    with pytest.raises(polytri.InputError, match="out of balance"):
        read(scn=scenario(entry + EXIT, 'defaultPowerAndFlowZero="1"'))


@pytest.mark.parametrize("power", ['"400" unit="MW"', '"400000"', '"4e8" unit="W"', '"4e11" unit="mW"'])
def test_power_over_calorific_value_is_a_flow(read, power):
    network = read(scn=scenario().replace(FLOW, f'<power bound="both" value={power}/>'))
    assert (network.nodes["s"].supply.low, network.nodes["t"].supply.low) == pytest.approx((10, -10))


def test_an_exit_takes_the_calorific_value_of_the_mixture(read):
    lean = SOURCE.replace('id="s"', 'id="u"').replace('<calorificValue value="40"', '<calorificValue value="20"')
    net = inside(inside(NET, "nodes", lean), "connections", arc("shortPipe", "q", "u", "s"))
    powers = (("entry", "s", 400), ("entry", "u", 400), ("exit", "t", 800))
    entries = (f'<node type="{t}" id="{n}"><power bound="both" value="{mw}" unit="MW"/></node>' for t, n, mw in powers)
    nodes = read(net, scenario("".join(entries))).nodes
    assert [nodes[name].supply.low for name in "sut"] == pytest.approx([10, 20, -30])


def test_a_scenario_amends_pressures_and_the_gas(read):
    amendments = (
        '<innode id="m"><pressure bound="upper" value="90" unit="bar"/></innode>'
        + element("pipe", 'id="p"', contractPressureMax=(25, "bar"), physicalPressureMax=(28, "bar"))
        + inside(EXIT, "node", '<pressure bound="upper" value="90" unit="bar"/>')
        + inside(ENTRY, "node", '<molarMass value="20"/><normDensity value="0.5"/>')
    )
    network = read(scn=scenario(amendments))
    assert (network.nodes["m"].pressure, network.nodes["t"].pressure) == ((2, 90), (19.5, 30))
    assert network.arcs["p"].max_pressure == 25
    assert (network.gas.molar_mass, network.gas.temperature, network.throughput) == (20, 283.15, 5)


@pytest.mark.parametrize(
    ("tag", "addition"),
    [
        ("scenario", '<meta>text</meta><reducedMunicipalUtility value="0"/><scenarioTemperature value="280"/>'),
        ("scenario", '<soilTemperature value="280"/><ambientTemperature value="280"/>'),
        ("scenario", '<compressorStation id="x"><ambientTemperature value="280"/></compressorStation>'),
        ("scenario", '<pipe id="p"><soilTemperature value="280"/></pipe>'),
        ("node", f'<coefficient-A-heatCapacity value="1"/><activeContract id="a" type="b">{FLOW}</activeContract>'),
        ("controlValve", '<increasedOutputTemperature value="280"/>'),
        ("pipe", '<heatTransferCoefficient value="2"/><path><node geoWGS84Lat="1"/></path>'),
    ],
)
def test_what_cannot_affect_the_model_is_passed_over(read, tag, addition):
    assert read(inside(NET, tag, addition), inside(scenario(), tag, addition)) == read()


@pytest.mark.parametrize(
    ("tag", "addition"),
    [
        ("pipe", '<speedLimit value="20"/>'),
        ("pipe", '<operatingVolumeFlowMin value="0"/>'),
        ("controlValve", '<operatingVolumeFlowMax value="9"/>'),
        ("network", '<networkPipeSpeedLimit value="20"/>'),
        ("connections", arc("splitPipe", "x", "s", "t")),
        ("connections", arc("controlValve", "x", "s", "t", pressureSet=(30, "bar"))),
        ("connections", arc("controlValve", "x", "s", "t", dragFactorIn=(3, ""), diameterIn=(1, "m"))),
        ("scenario", element("controlValve", 'id="c"', pressureSet=(30, "bar"))),
    ],
)
def test_what_is_left_out_is_called_valid(read, tag, addition):
    with pytest.raises(polytri.InputError, match="is valid GasLib, but polytri's model leaves it out; "):
        read(inside(NET, tag, addition), inside(scenario(), tag, addition))


@pytest.mark.parametrize("way", [{}, {"physics": "true"}, {"method": "minlp", "tighten": False}])
def test_an_any_pressure_arc_carries_gas_uphill(read, way):
    net = NET.replace(node("t", 19.5, 30, "sink"), node("t", 60, 70, "sink"))
    solution = polytri.solve(read(inside(net, "connections", arc("anyPressureArc", "x", "s", "t"))), **way)
    assert (solution.status, solution.flow["x"]) == ("optimal", pytest.approx(10))


def test_a_pipe_that_rises_more_than_its_length(read):
    with pytest.warns(polytri.DataWarning, match="the ends of p differ in height"):
        read(NET.replace(node("m", 2, 80), node("m", 2, 80, height=900)))


@pytest.mark.parametrize("way", [{}, {"physics": "true"}, {"method": "minlp", "tighten": False}])
def test_the_two_readings_of_valve_limits(read, way):
    inner, outer = (polytri.solve(read(valve_limits=reading), **way) for reading in ("inside", "nodes"))
    assert (inner.status, outer.status) == ("infeasible", "optimal")
    assert "--valve-limits nodes" in " ".join(inner.notes)
    assert 19.5 <= outer.pressure["m"] <= 20 + 1e-6
    assert outer.max_pressure_error < 0.01
    assert "at the control valves' nodes" in str(outer)


def test_the_command_states_the_reading(cli, tmp_path):
    (tmp_path / "n.net").write_text(NET)
    (tmp_path / "s.scn").write_text(scenario())
    for command in ("network", "solve"):
        result = cli(command, tmp_path / "n.net", tmp_path / "s.scn", "--valve-limits", "nodes", "--json")
        assert result.json["valve_limits"] == "nodes"
    assert cli("solve", "--method", "relaxed", "--json").json["valve_limits"] is None


RICH_NET = inside(
    NET,
    "connections",
    arc("compressorStation", "k", "m", "t", 'internalBypassRequired="0"', dragFactorIn=(3, ""), diameterIn=(1, "m"))
    + arc("resistor", "r", "s", "m", pressureLoss=(1, "bar"))
    + arc("valve", "v", "s", "t", pressureDifferentialMax=(50, "bar")),
)
RICH_SCENARIO = scenario(
    inside(ENTRY, "node", '<normDensity value="0.8"/><pressure bound="upper" value="48"/>')
    + '<node type="exit" id="t"><power bound="lower" value="4e5"/><power bound="upper" value="5e5"/></node>'
    + '<innode id="m"><pressure bound="lower" value="3"/></innode>'
    + element("pipe", 'id="p"', physicalPressureMax=(70, "bar")),
    'defaultPowerAndFlowZero="1"',
)
VALUES = ["", " ", "0", "-1", "1e12", "-1e12", "1e-12", "1e-320", "1e400", "nan", "1,5", "t", "both", "exit", "km", "é"]


def mutated(text, rng):
    """The file with one value, element, tag or byte changed."""
    kind = rng.choice(["value", "value", "value", "drop", "double", "tag", "byte", "encoding"])
    pattern = {"value": r'(?<==")[^"]*', "tag": r"(?<=<)\w+(?=[^>]*/>)", "byte": ".", "encoding": "^"}
    found = rng.choice(list(re.finditer(pattern.get(kind, r"<[^>]*/>|<(\w+) id[^>]*>.*?</\1>"), text)))
    encoding = rng.choice(["hex", "idna", "utf-7", "unicode_escape", "cp037", "undefined", "x"])
    new = {
        "value": rng.choice(VALUES),
        "drop": "",
        "double": found[0] * 2,
        "tag": rng.choice(re.findall(r"<(\w+)", RICH_NET + RICH_SCENARIO)),
        "byte": chr(rng.randrange(256)),
        "encoding": f'<?xml version="1.0" encoding="{encoding}"?>',
    }[kind]
    return text[: found.start()] + new + text[found.end() :]


@settings(max_examples=400)
@given(st.integers(0, 10**9))
def test_any_mutation_is_read_or_refused(read, seed):
    rng = random.Random(seed)
    files = [RICH_NET, RICH_SCENARIO]
    which = rng.randrange(2)
    for _ in range(rng.randint(1, 3)):
        files[which] = mutated(files[which], rng)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", polytri.DataWarning)
        try:
            network = read(*(text.encode("latin-1") for text in files))
        except polytri.InputError as error:
            assert re.match(r".*(n\.net|s\.scn): ", str(error))
        else:
            assert all(node.pressure.width >= 0 <= node.supply.width for node in network.nodes.values())


@settings(max_examples=40)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "iso-8859-1", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    quote=st.sampled_from("'\""),
    prefix=st.sampled_from(["", "gas:"]),
)
def test_a_file_that_is_saved_again_reads_the_same(read, encoding, newline, quote, prefix):
    def saved(text):
        text = re.sub(r"<(/?)(?=\w)", rf"<\1{prefix}", text).replace(">", ' xmlns:gas="http://gaslib.zib.de/Gas">', 1)
        body = minidom.parseString(text).documentElement.toprettyxml(newl=newline)
        return f'<?xml version="1.0" encoding="{encoding}"?><!-- Süd -->{body}'.replace('"', quote).encode(encoding)

    assert read(saved(RICH_NET), saved(RICH_SCENARIO)) == read(RICH_NET, RICH_SCENARIO)
