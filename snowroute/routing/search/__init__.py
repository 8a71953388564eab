"""The genetic search and its annealing runs. Start at `state`, then `objectives` and `genetic`."""
