"""The operating rules as the kernels apply them, one module for each.

A rule is hard if breaking it costs `FORBIDDEN`, and soft if a route may break it at a price for a
while (`soft_limits`). The kernels call on the rules in four places:

- `linked_routes` keeps running estimates of a route's totals as tasks come and go.
- `insertion` estimates what a task would add at each place.
- `measure` walks a changed route and replaces the estimates.
- `costs` turns the totals into a cost, and says whether a route is feasible.

A step is measured before it is accepted, so a rule that only `measure` and `costs` know still
holds. Estimates merely spare wasted steps. If a rule can make them too high, set
`ActiveRules.measure_always`.

Start at `same_route_groups` for a hard rule, and at `time_limit` for a soft one.
"""
