"""The method of Yu (2014), kept for comparison. Start at `column_generation`.

`savings` makes the first solution, and `route_builder` orders the tasks of one route.
"""
