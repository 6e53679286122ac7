"""Paths, strategies and small builders that several test files use."""

import csv
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import strategies as st

import polytri

from support import gaslib as library

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT / "tests" / "cases"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))

needs_gaslib = pytest.mark.skipif(
    not library.FOLDER.is_dir(), reason="no GasLib files; set POLYTRI_GASLIB to their folder"
)


def case(name):
    return polytri.read_junction(CASES / f"{name}.json")


def gaslib(name, load=1.0, **options):
    return library.read(library.FOLDER, name, load, **options)


@st.composite
def segments(draw):
    """Few distinct values, so that ties are the rule; cells of mixed sizes."""
    size = draw(st.integers(1, 5))
    numbers = st.lists(st.sampled_from([0, 1, 2, Fraction(5, 2), 4]), min_size=size, max_size=size)
    cells = draw(st.lists(st.sets(st.integers(0, size - 1), min_size=min(size, 2), max_size=4), min_size=1, max_size=3))
    cells += [{j} for j in set(range(size)).difference(*cells)]
    return polytri.Segment(draw(numbers), cells, draw(numbers))


@st.composite
def junctions(draw, flow_balance=None, most=3):
    found = draw(st.lists(segments(), min_size=1, max_size=most))
    split = draw(st.integers(0, len(found)))
    flow = draw(st.booleans()) if flow_balance is None else flow_balance
    withdrawal = draw(st.sampled_from([0, 1, -2, Fraction(3, 2), 5]))
    return polytri.Junction(found[:split], found[split:], flow_balance=flow, withdrawal=withdrawal)


@st.composite
def systems(draw, most=3):
    """Ties are the rule, and links may repeat, depend on each other, contradict each other or be empty."""
    numbers, parts = st.sampled_from([0, 1, 2, Fraction(5, 2), 4]), {}
    for name in "fghk"[: draw(st.integers(1, most))]:
        segment = draw(segments())
        z = draw(st.lists(numbers, min_size=len(segment), max_size=len(segment)))
        parts[name] = polytri.Segment(values={"x": segment.pressure, "y": segment.flow, "z": z}, cells=segment.cells)
    quantities = [f"{name}.{key}" for name in parts for key in "xyz"]
    # Most links hold at a planted point, so that P is seldom empty.
    planted = {}
    for name, segment in parts.items():
        cell = draw(st.sampled_from(segment.cells))
        planted |= {f"{name}.{key}": sum(values[j] for j in cell) / len(cell) for key, values in segment.values.items()}
    links = []
    for _ in range(draw(st.integers(0, 4))):
        terms = draw(st.dictionaries(st.sampled_from(quantities), st.sampled_from([1, -1, 2]), max_size=3))
        if links and not draw(st.integers(0, 4)):  # a combination of earlier links
            first, last = links[0][0], links[-1][0]
            terms = {key: first.get(key, 0) - 2 * last.get(key, 0) for key in first | last}
        offset = draw(st.sampled_from([0] * 9 + [1]))
        links.append((terms, sum(a * planted[key] for key, a in terms.items()) + offset))
    return polytri.System(parts, links)


def mixture(points, weights):
    total = sum(weights)
    return [
        sum(Fraction(w) * x for w, x in zip(weights, column, strict=True)) / total
        for column in zip(*points, strict=True)
    ]


def element(tag, attributes, **children):
    """GasLib XML; a child is a (value, unit) pair."""
    inner = "".join(f'<{name} value="{value}" unit="{unit}"/>' for name, (value, unit) in children.items())
    return f"<{tag} {attributes}>{inner}</{tag}>"


def node(name, low, high, kind="innode", height=0):
    children = {"height": (height, "m"), "pressureMin": (low, "bar"), "pressureMax": (high, "bar")}
    if kind != "innode":
        children |= {"flowMin": (0, "m_cube_per_s"), "flowMax": (1000, "m_cube_per_s")}
    if kind == "source":  # 1 kg/m³, so that m³/s are kg/s
        children |= {
            "gasTemperature": (283.15, "K"),
            "normDensity": (1, "kg_per_m_cube"),
            "molarMass": (18, "kg_per_kmol"),
        }
        children |= {"pseudocriticalPressure": (46, "bar"), "pseudocriticalTemperature": (190, "K")}
    return element(kind, f'id="{name}"', **children)


def arc(kind, name, start, end, attributes="", reach=400, **children):
    if kind == "pipe":
        children = {"length": (50, "km"), "diameter": (800, "mm"), "roughness": (0.05, "mm")} | children
    flows = {"flowMin": (-reach, "m_cube_per_s"), "flowMax": (reach, "m_cube_per_s")}
    return element(kind, f'id="{name}" from="{start}" to="{end}" {attributes}', **flows, **children)


def write_network(folder, parts, supplies):
    """The paths of a .net and a .scn. A supply is a number or a (low, high) range; exits are negative."""
    nodes = "".join(part for part in parts if " from=" not in part)
    arcs = "".join(part for part in parts if " from=" in part)
    (folder / "n.net").write_text(f"<network><nodes>{nodes}</nodes><connections>{arcs}</connections></network>")
    entries = ""
    for name, supply in supplies.items():
        bounds = dict(zip(("lower", "upper"), supply, strict=True)) if isinstance(supply, tuple) else {"both": supply}
        flows = "".join(f'<flow bound="{b}" value="{abs(v)}" unit="m_cube_per_s"/>' for b, v in bounds.items())
        entries += f'<node id="{name}" type="{"entry" if max(bounds.values()) > 0 else "exit"}">{flows}</node>'
    (folder / "s.scn").write_text(f"<boundaryValue><scenario>{entries}</scenario></boundaryValue>")
    return folder / "n.net", folder / "s.scn"
