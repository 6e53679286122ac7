"""Making a network smaller without changing its optimum, and mapping its states back.

`rules.reduce_network` applies the reductions of the other modules to a `Draft`.
docs/methods/reductions.md explains them.
"""
