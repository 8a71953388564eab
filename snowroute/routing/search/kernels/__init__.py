"""The annealing step, compiled by numba. Start at `records` for its data, then `anneal`.

Nearly every kernel takes `data`, the `SubproblemArrays` that it only reads, and `state`, the
`AnnealingState` that it changes. Tasks and orientations have the subproblem's own numbers, and
`index` is the number of a route. Kernels allocate nothing and use the state's scratch rows.

- The moves: `ruin` and `recreate` (with `insertion`), `exchange`, and `orientations`.
  `true_clock` stands in for their estimates where roads change speed in different ways.
- What moves are made of: `linked_routes` changes routes and takes a change back.
- Judging a move: `measure` times a route (with `clock`), and `costs` prices it.
- `rules/` has one module for each operating rule.
"""
