"""Matching a user's variables with the λ. A list is taken in its order, and a dict by what its keys say."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence, ValuesView
from numbers import Integral
from types import ModuleType
from typing import Any

import numpy

from polytri.errors import DataWarning, InputError, brief
from polytri.polyhedra.notation import Layout


def one_per_lambda(variables: Any, layout: Layout, library: ModuleType) -> list[Any]:
    """The variables in the order of the λ, with None for each that is yet to be made."""
    reader = _Reader(layout, library)
    if variables is None or (isinstance(variables, Mapping) and set(variables) <= set(layout.names)):
        return reader.by_name(variables or {})
    groups = reader.groups(variables, "variables")
    sizes, lengths = list(layout.sizes), list(map(len, groups))
    expected = f"{layout.size} λ ({' + '.join(map(str, sizes))})"
    remedy = f"give one per λ, in the order of the segments {', '.join(layout.names)}"
    if sum(lengths) != layout.size:
        raise InputError(f"variables has length {sum(lengths)} but the junction has {expected}; {remedy}")
    if lengths != sizes and sorted(lengths) == sorted(sizes):
        raise InputError(f"variables has parts of {brief(lengths)} but the junction has {expected}; {remedy}")
    return [variable for group in groups for variable in group]


class _Reader:
    def __init__(self, layout: Layout, library: ModuleType) -> None:
        self._layout, self._library = layout, library

    def by_name(self, given: Mapping[str, Any]) -> list[Any]:
        """Those of the named segments, and None for the others' λ."""
        found: list[Any] = []
        for name, size in zip(self._layout.names, self._layout.sizes, strict=True):
            part = self._flat(given[name], f"variables[{name!r}]") if name in given else [None] * size
            if len(part) != size:
                raise InputError(f"variables[{name!r}] has length {len(part)} but {name} has {size} λ; give one per λ")
            found += part
        return found

    def groups(self, given: Any, item: str) -> list[list[Any]]:
        """The variables in each entry of a container."""
        if self._library.is_variable(given):
            return [[given]]
        given = self._library.as_container(given)
        if isinstance(given, Mapping) or (hasattr(given, "to_numpy") and given.ndim == 1):
            entries = dict(given.items())
            if len(entries) < len(given):  # a series whose labels repeat
                entries = dict(enumerate(given))
            keys = self._ordered(list(entries), item)
        elif hasattr(given, "flat") or hasattr(given, "to_numpy"):
            return self.groups(list(numpy.asarray(given, dtype=object).flat), item)
        elif isinstance(given, list | tuple | Iterator | ValuesView):
            entries = dict(enumerate(given))
            keys = list(entries)
        else:
            raise InputError(f"{item} is {brief(given)}; give a variable of this model for each λ")
        return [self._flat(entries[key], f"{item}[{key!r}]") for key in keys]

    def _flat(self, given: Any, item: str) -> list[Any]:
        return [variable for group in self.groups(given, item) for variable in group]

    def _ordered(self, keys: list[Any], item: str) -> list[Any]:
        """The keys in the order of the λ, if they say what that is; otherwise as they stand, if that is safe."""
        for spelling in self._spellings(len(keys)):
            if set(spelling) == set(keys):
                return list(spelling)
        names = ", ".join(self._layout.names)
        if any(key in self._layout.names for key in keys):
            raise InputError(f"{item} has the keys {brief(keys, 80)}; use only the segments' names: {names}")
        if all(map(_is_numbered, keys)):
            if keys != sorted(keys, key=_natural):
                raise InputError(f"the keys of {item} do not rise, so their order is in doubt; give a list")
        elif keys != sorted(keys, key=_natural) or len(keys) == len(self._layout.names) > 1:
            message = f"the keys of {item} are not the segments' names ({names}), so they are taken in their order"
            warnings.warn(f"{message}; use those names, or give a list", DataWarning, stacklevel=1)
        return keys

    def _spellings(self, count: int) -> Iterator[Sequence[Any]]:
        """The lists of keys that we understand. Numbers may start at 0 or at 1."""
        names, sizes = self._layout.names, self._layout.sizes
        yield names
        yield self._layout.labels
        for start in (0, 1):
            yield range(start, start + count)
            for segments in (names, range(start, start + len(names))):
                yield [(s, start + j) for s, size in zip(segments, sizes, strict=True) for j in range(size)]


def _is_numbered(key: Any) -> bool:
    return all(map(_is_numbered, key)) if isinstance(key, tuple) else isinstance(key, Integral)


def _natural(key: Any) -> list[tuple[str, float]]:
    """A sort key for keys of any type, by which x9 comes before x10."""
    if isinstance(key, tuple):
        return [part for entry in key for part in _natural(entry)]
    if isinstance(key, Integral | float):
        return [("", float(key))]
    return [(text, int(number or -1)) for text, number in re.findall(r"(\D*)(\d*)", str(key))]
