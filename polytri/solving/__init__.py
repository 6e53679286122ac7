"""Solving a network: tightening its bounds, running SCIP models, refining them, and the `Solution`."""
