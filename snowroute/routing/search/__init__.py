"""The heuristic search: a genetic algorithm whose mutation is simulated annealing.

`routing.solve` runs its stages, and docs/search.md explains them. From the top down:

- `objectives` (with `fitting`) and `genetic` (with `crossover` and `shares`) are the stages. They
  describe `AnnealingJob`s.
- `coarsening` joins the tasks of a very large network into supertasks, for those stages.
- `state` runs those jobs, and keeps the best solution and the `pool` of routes for the master.
- `driver` runs one job in rounds, over threads (`decomposition`), and has its results evaluated.
- `annealer` holds one run's routes, on a `subproblem`'s arrays and under `penalties`.
- `kernels/` takes the steps, in compiled code, which `warmup` compiles.

Start at `objectives.minimise_fleet`, and follow its job down. "Effort" is always in the unit of
the `Budget`: seconds, or the steps of one worker where the search must be repeatable.
"""
