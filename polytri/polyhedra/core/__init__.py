"""The few facets that matter: choosing them, their named families, and measuring what they achieve.

The *gap* of an objective runs from its maximum over P's equations and λ ≥ 0 down to its maximum over P.
Floats measure gaps and choose inequalities. Every inequality that is returned is exact.
"""
