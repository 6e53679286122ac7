"""Proofs of a network's least power, or of its infeasibility. `check.py` confirms them; the other modules find them."""
