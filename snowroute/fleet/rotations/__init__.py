"""Rotations for a timetable that repeats (Gertsbakh and Gurevich, "Homogeneous optimal fleet").

A rotation is a cycle of blocks that its vehicles, called twins, each run in turn. Start at
`periodic.rotated`. `twins` finds the cycles in `linis_graph`, and `balance` holds what must come
before. `tours` forms twins where vehicles may deadhead.
"""
