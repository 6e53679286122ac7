"""Solving to a tolerance: relaxations with bands give the bound, and a local solve gives true states."""
