"""The last word on a route: its times, reloads, cost and limits. Start at `evaluator`."""
