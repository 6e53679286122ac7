"""Rational numbers, sparse linear algebra and linear programs. No float decides anything here."""
