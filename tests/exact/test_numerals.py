"""Numbers as text."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from polytri.exact.numerals import abridged, digits, readable

NUMBERS = st.builds(
    lambda value, power: value * Fraction(10) ** power,
    st.fractions(max_denominator=2000),
    st.sampled_from([0, 0, 0, 3, -3, 400, -400]),
)


@given(NUMBERS, st.sampled_from([3, 4, 6]))
def test_an_abridged_number_is_exact_or_marked(value, places):
    text = abridged(value, places)
    shown = Fraction(text.removeprefix("≈ "))
    assert text.startswith("≈") == (shown != value)
    assert abs(shown - value) <= abs(value) * Fraction(5, 10**places)
    assert len(text) <= places + 11


@given(st.integers())
def test_commas_stand_where_python_puts_them(value):
    assert digits(value, commas=True) == f"{value:,}"


def test_a_long_fraction_in_latex():
    assert readable(Fraction(-1, 3), latex=True) == r"-\frac{1}{3}"
    assert readable(Fraction(1, 3000000), latex=True) == r"\frac{1}{3000000}\,(\approx 3.333 \cdot 10^{-7})"
