"""Solving to a tolerance: relaxations with proven bands give the bound, and a local solve gives true states."""
