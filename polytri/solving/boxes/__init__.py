"""A second way to raise refinement's bound: branching on boxes of bounds, each tightened anew.

Where valves let gas take many routes, the linear relaxation mixes them and needs no power at all. A mixed-integer
solver then sees the value 0 in every branch, and cannot tell good ones from bad. Here a branch is judged by how much
propagation learns from it. docs/reductions.md has the method and the evidence.
"""
