"""The files of PORTA and PANDA, which keywords divide into sections. Their variable x1 is our λ number 0."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from polytri.errors import InputError, brief, doubt, naming
from polytri.exact.numbers import rational
from polytri.formats.cdd_files import ONLY_POLYTOPES, TextLine, line_numbers
from polytri.plumbing.deadline import check_deadline
from polytri.plumbing.files import FilePath
from polytri.polyhedra.affine import Constraint
from polytri.polyhedra.core.result import CoreFacets
from polytri.polyhedra.hull.inequalities import SENSES, constraint
from polytri.polyhedra.hull.polytope import Hull
from polytri.polyhedra.notation import Layout
from polytri.polyhedra.points import Vertices, sparse

_LARGEST = 2**31 - 1
"""PORTA reads each integer into 32 bits."""

_LONG_INTEGER = re.compile(r"\d{10,}")
_RELATION = re.compile(f"({'|'.join(SENSES)})")
_NAME = r"[^\W\d][\w\[\]]*"
_MOST_COORDINATES = 100_000

_KEYWORDS = {
    "dimension": r"dim(ension)?\s*=?\s*\d{1,7}",
    "points": r"vertices|conv_section|convex_hull(_section)?",
    "rays": r"rays|cone_section|conical_hull(_section)?",
    "classes": r"reduced[ _](vertices|rays|con\w+)( / rays)?",
    "points and rays": r"vertices / rays",
    "inequalities": r"(reduced[ _])?inequalit(y_section|ies(_section)?)",
    "equations": r"equation(_section|s(_section)?)",
    "end": r"end",
    "other": r"comment.*|names|index|indices|maps|valid|(lower|upper)_bounds|\w+_section",
}
"""The line that opens each kind of section, less its colon. Names and symmetries do not change the points."""

_REFUSALS = {
    "rays": f"a row of {{keyword}} is a ray; {ONLY_POLYTOPES}",
    "classes": "{keyword} gives one point for each class under the maps; list them all, below `Vertices:`",
    "points and rays": "{keyword} mixes points and rays; list the points' own coordinates below `Vertices:`",
    "inequalities": "the file holds inequalities; give points, below `Vertices:` or CONV_SECTION",
}


class Section(NamedTuple):
    """A keyword, its kind in `_KEYWORDS`, and the lines below it."""

    kind: str
    keyword: str
    lines: list[TextLine]


def sections(text: str) -> list[Section]:
    """The sections in their order, without comments the rows' numbers in brackets, and whatever precedes the first."""
    found: list[Section] = []
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.partition("#")[0].strip()
        keyword = line.removesuffix(":").rstrip()
        if line[:1].isalpha() and (kind := _kind(keyword)):
            found.append(Section(kind, keyword, []))
        elif line and found:
            found[-1].lines.append((number, re.sub(r"^\(\s*\d+\s*\)", "", line)))
    return found


def _kind(keyword: str) -> str | None:
    return next((kind for kind, pattern in _KEYWORDS.items() if re.fullmatch(pattern, keyword, re.IGNORECASE)), None)


def is_sectioned(text: str) -> bool:
    """Whether this is a file of PORTA or PANDA, rather than a plain table that may have the title `Vertices`."""
    kinds = {section.kind for section in sections(text)}
    return bool(kinds & {*_REFUSALS, "equations"}) or ("points" in kinds and len(kinds) > 1)


def section_points(text: str) -> Vertices:
    """The points below `Vertices` or CONV_SECTION, one per line."""
    found = sections(text)
    for kind, keyword, lines in found:
        if lines and kind in _REFUSALS:
            raise InputError(f"line {lines[0][0]}: {_REFUSALS[kind].format(keyword=keyword)}")
    listings = [section for section in found if section.kind == "points"]
    if not listings:
        raise InputError("there is no line CONV_SECTION or `Vertices:`; give the points below one of them")
    after_points = found[found.index(listings[-1]) :]
    if listings[-1].keyword.upper() == "CONV_SECTION" and all(section.kind != "end" for section in after_points):
        raise InputError("there is no line END, so the file may be cut short; check it")

    lines = [line for listing in listings for line in listing.lines]
    points = list(map(line_numbers, lines))
    stated = [int(re.sub(r"\D", "", section.keyword)) for section in found if section.kind == "dimension"]
    size = stated[0] if stated else len(points[0]) if points else 0
    for (number, _), point in zip(lines, points, strict=True):
        if len(point) != size:
            expected = f"DIM is {size}" if stated else f"the first has {size}"
            raise InputError(f"line {number}: the point has {len(point)} numbers, but {expected}; correct it")
    return Vertices(list(map(sparse, points)), Layout.plain(size))


def section_rows(text: str) -> list[Constraint]:
    """The inequalities and equations, each of which may be written out or be a row of numbers."""
    found = sections(text)
    listings = [section for section in found if section.kind in ("inequalities", "equations")]
    if not listings:
        raise InputError("there is no line INEQUALITIES_SECTION or `Inequalities:`; give the rows below one of them")
    for section in found:
        keyword = section.keyword.upper()
        if keyword.startswith("REDUCED"):
            raise InputError(f"{section.keyword} gives one row for each class under the maps; list them all")
        if keyword.endswith("_BOUNDS"):
            doubt(f"{keyword} is passed over, as by PORTA's traf; write the bounds as inequalities if they count")
    if listings[-1].keyword.upper().endswith("_SECTION") and all(section.kind != "end" for section in found):
        raise InputError("there is no line END, so the file may be cut short; check it")

    names = _names(found, listings)
    term = _term_pattern(names)
    rows = []
    for section in listings:
        for line in section.lines:
            is_written_out = re.search("[<=>≤≥]", line[1])
            rows.append(_written_row(line, names, term) if is_written_out else _numeric_row(line, section.kind, names))
    return rows


def _names(found: Sequence[Section], listings: Sequence[Section]) -> dict[str, int]:
    """Each variable's place. Without a list of names they are x1, x2, …, as many as DIM says or the rows use."""
    for section in found:
        if section.keyword.lower() in ("names", "index", "indices"):
            words = [word for _, text in section.lines for word in text.split()]
            return {word: place for place, word in enumerate(words)}
    texts = [text for section in listings for _, text in section.lines]
    stated = [int(re.sub(r"\D", "", section.keyword)) for section in found if section.kind == "dimension"]
    used = [int(digits) for text in texts for digits in re.findall(r"x(\d{1,9})", text)]
    size = stated[0] if stated else max(used, default=len(texts[0].split()) - 1 if texts else 0)
    if size > _MOST_COORDINATES:
        raise InputError(f"there are over {_MOST_COORDINATES:,} variables; check DIM and their numbers")
    return {f"x{place + 1}": place for place in range(size)}


def _term_pattern(names: dict[str, int]) -> re.Pattern[str]:
    """A sign, a number and a name, each of which may be missing. A listed name may hold any characters."""
    unusual = sorted((name for name in names if not re.fullmatch(_NAME, name)), key=len, reverse=True)
    name = "|".join([*(rf"{re.escape(word)}(?!\w)" for word in unusual), _NAME])
    return re.compile(rf"\s*([-+]?)\s*(\d+\s*/\s*\d+|\d+\.?\d*|\.\d+)?\s*\*?\s*({name})?\s*")


def _numeric_row(line: TextLine, kind: str, names: dict[str, int]) -> Constraint:
    """PANDA's row (a, c) means a·x + c ≤ 0."""
    if re.search(r"[^\W\deE]", line[1]):
        raise InputError(f"line {line[0]}: the row has no relation; write it like `x1 - 2x2 <= 3`")
    numbers = line_numbers(line)
    if len(numbers) != len(names) + 1:
        raise InputError(f"line {line[0]}: the row has {len(numbers)} numbers, not {len(names) + 1}; correct it")
    return constraint(numbers[:-1], "=" if kind == "equations" else "<=", -numbers[-1], Layout.plain(len(names)))


def _written_row(line: TextLine, names: dict[str, int], term: re.Pattern[str]) -> Constraint:
    check_deadline("reading the inequalities")
    with naming(f"line {line[0]}"):
        parts = _RELATION.split(line[1].replace("−", "-"))
        if len(parts) != 3:
            raise InputError("the row needs exactly one of <=, >= and ==; write it like `x1 - 2x2 <= 3`")
        left, right = _linear_form(parts[0], names, term), _linear_form(parts[2], names, term)
    *coefficients, constant = (a - b for a, b in zip(left, right, strict=True))
    return constraint(coefficients, parts[1], -constant, Layout.plain(len(names)))


def _linear_form(text: str, names: dict[str, int], pattern: re.Pattern[str]) -> list[Fraction]:
    """The coefficients, and then the constant."""
    form, position = [Fraction(0)] * (len(names) + 1), 0
    while position == 0 or position < len(text):
        term = pattern.match(text, position)
        assert term  # every part of the pattern is optional
        sign, number, name = term.groups()
        if not (number or name) or (position and not sign):
            raise InputError(f"cannot read {brief(text[position:].strip())}; write the row like `x1 - 2x2 <= 3`")
        if name and name not in names:
            raise InputError(f"the variable {brief(name)} is unknown; check DIM, or the list below `Names:`")
        form[names[name] if name else -1] += rational(sign + (number or "1"))
        position = term.end()
    return form


def poi_lines(vertices: Vertices) -> Iterator[str]:
    """The lines of a PORTA .poi file that holds these points."""
    yield from (f"DIM = {vertices.layout.size}", "", "CONV_SECTION")
    yield from (" ".join(map(str, vertex)) for vertex in vertices)
    yield from ("", "END")


def ieq_lines(hull: Hull | CoreFacets) -> Iterator[str]:
    """The equations and facets, after one valid point if it is a hull."""
    yield from (f"DIM = {hull.layout.size}", "")
    if isinstance(hull, Hull) and hull.points:
        yield from ("VALID", " ".join(map(str, hull.points[0])), "")
    yield "INEQUALITIES_SECTION"
    for number, row in enumerate(chain(hull.equations, hull.iter_facets()), 1):
        form = " ".join(f"{a:+}x{j}" for j, a in enumerate(row.coefficients, 1) if a) or "+0x1"
        yield f"({number:3}) {form} {'==' if row.sense == '=' else '<='} {row.rhs}"
    yield from ("", "END")


def warn_if_unreadable(path: FilePath, alternative: str) -> None:
    """Warn if a file that we have written holds an integer that PORTA cannot read. Suggest the `alternative` suffix."""
    with Path(path).open() as lines:
        if any(int(digits) > _LARGEST for line in lines for digits in _LONG_INTEGER.findall(line)):
            doubt(
                f"{path}: the file is exact, but it has numbers above 2^31 - 1 = {_LARGEST}, which PORTA cannot read; "
                f"round the data more coarsely, or save a {alternative} file for cddlib or lrs"
            )
