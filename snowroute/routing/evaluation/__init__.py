"""The last word on a route: when it leaves, how long it takes, where it reloads, what it costs
and whether it keeps its limits. Start at `evaluator.RouteEvaluator`.

`schedule` runs the clock for it, and `reloads` proposes where to reload. `reach` and `splitting`
ask it about single tasks and about parts of routes.
"""
