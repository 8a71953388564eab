"""Small helpers that every layer may use, and that know nothing of roads or trips.

`speeds` turns distance into time, `milp` runs HiGHS, and `stopping` turns Ctrl-C into a request.
`phrases` words counts and lists, `arguments` reads lists of texts, and `arrays` names array types.
"""
