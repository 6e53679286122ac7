"""Finding free places for markers and labels. All lengths are in points."""

import math
from typing import Any

import numpy as np

_STEP = 2.0
_DIRECTIONS = [(math.sin(turn * math.pi / 8), math.cos(turn * math.pi / 8)) for turn in (0, 8, 4, 12, *range(16))]
"""Above, below, right and left come first."""

_SPREADING_ROUNDS = 50


class Space:
    """The rectangles that are taken so far."""

    def __init__(self) -> None:
        self._taken = np.empty((0, 4))
        """Per rectangle: its centre, its width and its height."""

    def take(self, centre: Any, width: float, height: float) -> None:
        """Mark a rectangle as taken."""
        self._taken = np.vstack([self._taken, [*centre, width, height]])

    def is_free(self, centre: Any, width: float, height: float) -> bool:
        """Whether the rectangle overlaps none that is taken."""
        overlaps = 2 * np.abs(self._taken[:, :2] - centre) < self._taken[:, 2:] + (width, height)
        return not overlaps.all(axis=1).any()

    def take_near(self, anchor: Any, width: float, height: float, reach: float) -> Any | None:
        """Take the free rectangle nearest to the anchor, and return its centre; None if none is within reach."""
        for distance in np.arange(0, reach + max(width, height) / 2, _STEP):
            for direction in _DIRECTIONS if distance else [(0, 0)]:
                offset = distance * np.array(direction)
                is_near = (np.abs(offset) <= (reach + width / 2, reach + height / 2)).all()
                if is_near and self.is_free(anchor + offset, width, height):
                    self.take(anchor + offset, width, height)
                    return anchor + offset
        return None


def spread(places: np.ndarray, least: float) -> np.ndarray:
    """The places, with those that are closer than `least` pushed apart."""
    turns = 2.4 * np.arange(len(places))  # a nudge in a direction of its own parts equal places
    places = np.array(places + 0.01 * np.column_stack([np.cos(turns), np.sin(turns)]))
    for _ in range(_SPREADING_ROUNDS):
        offsets = places[:, None] - places[None, :]
        distances = np.linalg.norm(offsets, axis=2) + least * np.eye(len(places))
        shortfall = np.maximum(least - distances, 0) / distances
        places += (offsets * shortfall[..., None]).sum(axis=1) / 2
    return places
