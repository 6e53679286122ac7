"""The independent check of an answer of separation.

It shares no code with separation or with the listing of vertices, and uses no linear program and no float.
`search.py` decides whether an inequality holds on P, and `shortcut.py` does so quickly where the segments share just
one quantity. `claims.py` goes through what an answer claims.
"""
