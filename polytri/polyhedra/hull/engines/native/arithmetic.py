"""Compiled arithmetic on integers of any length. Nothing here rounds.

An integer is an array of 64-bit words, the lowest first, in two's complement. A row is `size` integers of one
width, and row i of a list is `words[starts[i]:starts[i + 1]]`. A ray is given by its nonzero `entries` and their
`columns`. `spare` is scratch space, long enough for any one result.
"""

import numpy as np

from polytri.polyhedra.hull.engines.native.arrays import Flags, Integers, Signs, Words
from polytri.polyhedra.hull.engines.native.compiler import helper, kernel, multiply_add, trailing_zeros

ZERO, ONE, TWO, TOP_BIT = np.uint64(0), np.uint64(1), np.uint64(2), np.uint64(63)


@helper
def _extension(top: np.uint64) -> np.uint64:
    """The word that continues an integer above its top word: all ones if it is negative, or else 0."""
    return ZERO - (top >> TOP_BIT)


@helper
def _is_negative(x: Words) -> bool:
    return bool(x[len(x) - 1] >> TOP_BIT)


@helper
def _least_width(x: Words) -> int:
    """The fewest words that hold the integer."""
    width = len(x)
    while width > 1 and x[width - 1] == _extension(x[width - 2]):
        width -= 1
    return width


@helper
def _length(x: Words) -> int:
    """The number of words up to the last nonzero one."""
    length = len(x)
    while length > 0 and x[length - 1] == ZERO:
        length -= 1
    return length


@helper
def _clear(x: Words) -> None:
    for i in range(len(x)):
        x[i] = ZERO


@helper
def _copy(target: Words, x: Words) -> None:
    """target = the low words of x."""
    for i in range(len(target)):
        target[i] = x[i]


@helper
def _negate(x: Words) -> None:
    carry = ONE
    for i in range(len(x)):
        x[i], carry = multiply_add(~x[i], ONE, carry, ZERO)


@helper
def _add_product(total: Words, x: Words, y: Words) -> None:
    """total += x·y. The caller leaves room for the result."""
    x_above, y_above = _extension(x[len(x) - 1]), _extension(y[len(y) - 1])
    for j in range(len(total)):
        factor = y[j] if j < len(y) else y_above
        if factor != ZERO:
            carry = ZERO
            for i in range(len(total) - j):
                total[i + j], carry = multiply_add(x[i] if i < len(x) else x_above, factor, total[i + j], carry)


@helper
def _twos(x: Words) -> int:
    """How often 2 divides x, which is not 0."""
    i = 0
    while x[i] == ZERO:
        i += 1
    count: int = 64 * i + trailing_zeros(x[i])
    return count


@helper
def _shift_down(x: Words, bits: int) -> None:
    """x //= 2^bits, for x ≥ 0."""
    skipped, shift = bits >> 6, np.uint64(bits & 63)
    for i in range(len(x)):
        low = x[i + skipped] if i + skipped < len(x) else ZERO
        high = x[i + skipped + 1] if i + skipped + 1 < len(x) else ZERO
        x[i] = (low >> shift) | ((high << ONE) << (TOP_BIT - shift))


@helper
def _subtract_multiple(x: Words, y: Words, factor: np.uint64) -> bool:
    """x −= factor·y, for x, y ≥ 0 and y no longer than x. Says whether the result is still 0 or more."""
    borrow = ZERO
    for i in range(len(x)):
        complement, borrow = multiply_add(y[i] if i < len(y) else ZERO, factor, ~x[i], borrow)
        x[i] = ~complement
    return bool(borrow == ZERO)


@helper
def _odd_gcd(divisor: Words, x: Words) -> None:
    """divisor = gcd(divisor, x) by the binary method, for an odd divisor and x > 0 of one width. Destroys x."""
    larger, smaller, top = x, divisor, len(x) - 1
    while True:
        _shift_down(larger[: top + 1], _twos(larger))
        while larger[top] == ZERO and smaller[top] == ZERO:
            top -= 1
        i = top
        while i > 0 and larger[i] == smaller[i]:
            i -= 1
        if larger[i] == smaller[i]:
            return
        if top == 0:
            break
        if larger[i] < smaller[i]:
            larger, smaller = smaller, larger
        _subtract_multiple(larger[: top + 1], smaller, ONE)
    a, b = larger[0], smaller[0]
    while a != b:
        a, b = min(a, b), max(a, b) - min(a, b)
        b >>= np.uint64(trailing_zeros(b))
    divisor[0] = a


@helper
def _inverse(odd: np.uint64) -> np.uint64:
    """The inverse modulo 2^64. It starts right in three bits, and each of Newton's steps doubles them."""
    inverse = odd
    for _ in range(5):
        inverse *= TWO - odd * inverse
    return inverse


@helper
def _divide(x: Words, divisor: Words, inverse: np.uint64) -> bool:
    """Whether the odd divisor divides x ≥ 0. If so x becomes the quotient, and otherwise it is destroyed.

    This is Hensel's division, from the lowest word up. `inverse` is that of the divisor's lowest word.
    """
    places = max(len(x) - len(divisor) + 1, 0)
    for i in range(places):
        digit = x[i] * inverse
        if not _subtract_multiple(x[i:], divisor, digit):
            return False
        x[i] = digit
    return _length(x[places:]) == 0


@helper
def _divide_by_gcd(row: Words, width: int, divisor: Words, spare: Words) -> None:
    """Divide a row of integers, which are 0 or more, by their greatest common divisor, unless all are 0."""
    twos, length, inverse = 64 * width, 0, ONE
    for start in range(0, len(row), width):
        x = row[start : start + width]
        if _length(x) == 0:
            continue
        twos = min(twos, _twos(x))
        _copy(spare, x)
        if length == 0:
            _copy(divisor, x)
            _shift_down(divisor, _twos(x))
        elif _divide(spare, divisor[:length], inverse):
            continue
        else:
            _copy(spare, x)
            _odd_gcd(divisor, spare)
        length, inverse = _length(divisor), _inverse(divisor[0])
    if length == 0:
        return
    for start in range(0, len(row), width):
        x = row[start : start + width]
        _shift_down(x, twos)
        _divide(x, divisor[:length], inverse)


@helper
def _evaluate(value: Words, row: Words, width: int, columns: Integers, entries: Words) -> None:
    """value = row·ray. It needs the words of a row's integer and of a ray's, and one more for the sum."""
    _clear(value)
    for k in range(len(columns)):
        _add_product(value, row[columns[k] * width : (columns[k] + 1) * width], entries[k])


@kernel("void(u8[::1], i8[::1], i8, i8[::1], u8[:, ::1], i8[::1], u8[::1], i1[::1])")
def find_signs(
    words: Words,
    starts: Integers,
    size: int,
    columns: Integers,
    entries: Words,
    chosen: Integers,
    spare: Words,
    signs: Signs,
) -> None:
    """Set signs[i] to the sign of row i times the ray, for each chosen i."""
    for i in chosen:
        row = words[starts[i] : starts[i + 1]]
        width = len(row) // size
        value = spare[: width + entries.shape[1] + 1]
        _evaluate(value, row, width, columns, entries)
        signs[i] = -1 if _is_negative(value) else min(_length(value), 1)


@kernel("void(u8[::1], i8[::1], i8, i8[::1], u8[:, ::1], i8[:, ::1], u8[:, ::1], u8[::1], i8[::1])")
def combine_pairs(
    words: Words,
    starts: Integers,
    size: int,
    columns: Integers,
    entries: Words,
    pairs: Integers,
    spare: Words,
    new_words: Words,
    new_starts: Integers,
) -> None:
    """For each pair of rows f and g on opposite sides of the ray, the row |g·ray| f + |f·ray| g.

    A result is at most as wide as f, g and the ray together, and one word more.
    """
    for k in range(len(pairs)):
        f = words[starts[pairs[k, 0]] : starts[pairs[k, 0] + 1]]
        g = words[starts[pairs[k, 1]] : starts[pairs[k, 1] + 1]]
        f_width, g_width = len(f) // size, len(g) // size
        f_value, g_value = spare[0, : f_width + entries.shape[1] + 1], spare[1, : g_width + entries.shape[1] + 1]
        _evaluate(f_value, f, f_width, columns, entries)
        _evaluate(g_value, g, g_width, columns, entries)
        _negate(f_value if _is_negative(f_value) else g_value)
        f_value, g_value = f_value[: _least_width(f_value)], g_value[: _least_width(g_value)]

        width = max(f_width + len(g_value), g_width + len(f_value))
        new_starts[k + 1] = new_starts[k] + size * width
        row = new_words[new_starts[k] : new_starts[k + 1]]
        _clear(row)
        for column in range(size):
            x = row[column * width : (column + 1) * width]
            _add_product(x, f[column * f_width : (column + 1) * f_width], g_value)
            _add_product(x, g[column * g_width : (column + 1) * g_width], f_value)


@kernel("void(u8[::1], i8[::1], i8, u8[:, ::1], b1[::1])")
def make_coprime(words: Words, starts: Integers, size: int, spare: Words, negative: Flags) -> None:
    """Divide each row by its greatest common divisor, give it the least width, and close the gaps."""
    old_start = 0
    for i in range(len(starts) - 1):
        row = words[old_start : starts[i + 1]]
        old_start, width = starts[i + 1], len(row) // size
        for column in range(size):
            x = row[column * width : (column + 1) * width]
            negative[column] = _is_negative(x)
            if negative[column]:
                _negate(x)
        _divide_by_gcd(row, width, spare[0, :width], spare[1, :width])

        least = 1
        for start in range(0, len(row), width):
            least = max(least, _least_width(row[start : start + width]))
        starts[i + 1] = starts[i] + size * least
        for column in range(size):
            x = words[starts[i] + column * least : starts[i] + (column + 1) * least]
            _copy(x, row[column * width :])
            if negative[column]:
                _negate(x)
