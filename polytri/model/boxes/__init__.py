"""Branching on boxes of bounds, each tightened anew. It works on any statement, and can log why each step holds.

Where valves let gas take many routes, the linear relaxation mixes them and needs no power at all. A mixed-integer
solver then sees the value 0 in every branch, and cannot tell good ones from bad. Here a branch is judged by how much
propagation learns from it. docs/methods/search.md has the method.
"""
