"""The annealing search, compiled. `records` has its data and `anneal` its loop."""
