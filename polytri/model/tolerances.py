"""The margins of a statement. It carries them once, and those who read it add none of their own.

Data are rounded, so an equation between them is never exact, and a network that is feasible only at a tie may look
infeasible. A statement from which verdicts are drawn therefore has room of two kinds: `SLACK` on the bounds and the
laws, and `ROUNDING` on each row. Propagation and the LPs only round outward.
"""

SLACK = 1e-5
"""In bar or kg/s: the most by which a true state may miss a law, a bound or a balance. It lies far above the rounding
of the data and above the solvers' tolerances, and far below what can be measured in a pipe."""

ROUNDING = 2.0**-45
"""A row's margin is this share of the greatest size that its sum can have, once for each of its terms. It is 256 times
the error of one operation on floats, so it covers the rounding of the coefficients and of any sum of the terms."""

UNIT = 2.0**-30
"""In bar or kg/s: bounds and grid values are multiples of this. Their sums are then exact in doubles, and as rationals
they are short."""
