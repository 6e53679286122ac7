"""Compiled loops that compare and move whole rows. `arithmetic` describes how rows are stored."""

import numpy as np
from numpy.typing import NDArray

from polytri.polyhedra.hull.engines.native.arrays import Flags, Integers, Words
from polytri.polyhedra.hull.engines.native.compiler import helper, kernel

ZERO, TOP_BIT, FULL_BYTE = np.uint64(0), np.uint64(63), np.uint64(255)


@helper
def _entry_word(words: Words, start: int, width: int, place: int) -> np.uint64:
    """A word of the integer at `start`, which continues with its sign above its width."""
    word: np.uint64 = words[start + place] if place < width else ZERO - (words[start + width - 1] >> TOP_BIT)
    return word


@helper
def _compare(words: Words, a: int, a_width: int, b: int, b_width: int) -> int:
    """The sign of the integer that starts at a, less the one that starts at b."""
    top = max(a_width, b_width) - 1
    for place in range(top, -1, -1):
        x, y = _entry_word(words, a, a_width, place), _entry_word(words, b, b_width, place)
        if x != y:
            is_less = np.int64(x) < np.int64(y) if place == top else x < y
            return -1 if is_less else 1
    return 0


@helper
def _precedes(words: Words, starts: Integers, size: int, i: int, j: int) -> bool:
    """Whether row i is lexicographically less than row j."""
    i_width, j_width = (starts[i + 1] - starts[i]) // size, (starts[j + 1] - starts[j]) // size
    for column in range(size):
        sign = _compare(words, starts[i] + column * i_width, i_width, starts[j] + column * j_width, j_width)
        if sign != 0:
            return sign < 0
    return False


@kernel("void(u8[::1], i8[::1], i8, i8, i8[::1], i8[::1])")
def merge_runs(words: Words, starts: Integers, size: int, run: int, order: Integers, merged: Integers) -> None:
    """One pass of merge sort: `order` lists rows in sorted runs of this length, and `merged` gets runs of twice it."""
    for begin in range(0, len(order), 2 * run):
        middle, end = min(begin + run, len(order)), min(begin + 2 * run, len(order))
        left, right = begin, middle
        for place in range(begin, end):
            if left == middle or (right < end and _precedes(words, starts, size, order[right], order[left])):
                merged[place] = order[right]
                right += 1
            else:
                merged[place] = order[left]
                left += 1


@kernel("UniTuple(i8, 2)(u8[::1], i8[::1], i8, i8)")
def find_extreme(words: Words, starts: Integers, size: int, sign: int) -> tuple[int, int]:
    """The row and column of the greatest (sign 1) or least (sign −1) integer outside the last column."""
    best_row = best_column = best_start = 0
    best_width = starts[1] // size
    for row in range(len(starts) - 1):
        width = (starts[row + 1] - starts[row]) // size
        for column in range(size - 1):
            start = starts[row] + column * width
            if _compare(words, start, width, best_start, best_width) == sign:
                best_row, best_column, best_start, best_width = row, column, start, width
    return best_row, best_column


@kernel("i8(u8[::1], i8[::1], u8[:, ::1], b1[::1])")
def move_to_front(words: Words, starts: Integers, tight: Words, kept: Flags) -> int:
    """Move the kept rows and their tight sets to the front, in order, and count them."""
    count = old_start = 0
    for i in range(len(kept)):
        row = words[old_start : starts[i + 1]]
        old_start = starts[i + 1]
        if not kept[i]:
            continue
        if count < i:
            target = words[starts[count] :]
            for k in range(len(row)):
                target[k] = row[k]
            for k in range(tight.shape[1]):
                tight[count, k] = tight[i, k]
        starts[count + 1] = starts[count] + len(row)
        count += 1
    return count


@kernel("void(u8[::1], i8[::1], i8, i8[::1], i8[::1], u8[::1])")
def copy_rows(words: Words, starts: Integers, size: int, places: Integers, columns: Integers, target: Words) -> None:
    """Write these columns of the rows at these places one after another. If both rise, `target` may be `words`."""
    written = 0
    for place in places:
        width = (starts[place + 1] - starts[place]) // size
        for column in columns:
            for k in range(width):
                target[written + k] = words[starts[place] + column * width + k]
            written += width


@helper
def _entry_byte(words: Words, start: int, place: int) -> np.uint64:
    byte: np.uint64 = (words[start + (place >> 3)] >> np.uint64(8 * (place & 7))) & FULL_BYTE
    return byte


@kernel("void(u8[::1], i8[::1], i8, u1[:, ::1])")
def write_sort_keys(words: Words, starts: Integers, size: int, keys: NDArray[np.uint8]) -> None:
    """Write the beginning of each row as bytes, such that a smaller key means a lexicographically smaller row.

    An integer is one byte for its sign and length, and then its bytes from the top. One too long for that ends the key.
    """
    for i in range(len(keys)):
        width, written = (starts[i + 1] - starts[i]) // size, 0
        for start in range(starts[i], starts[i + 1], width):
            filler = FULL_BYTE * (words[start + width - 1] >> TOP_BIT)
            length = 8 * width
            while length > 0 and _entry_byte(words, start, length - 1) == filler:
                length -= 1
            keys[i, written] = 127 - min(length, 127) if filler else 128 + min(length, 127)
            if length >= 127:
                break
            for k in range(min(length, keys.shape[1] - written - 1)):
                keys[i, written + 1 + k] = _entry_byte(words, start, length - 1 - k)
            written += 1 + length
            if written >= keys.shape[1]:
                break
