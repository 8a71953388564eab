"""Solving a routing `Problem`, which is arrays: it knows no geometry, file or scenario.

Start at `model.problem` for what is solved, and at `solve` for the stages.

    model/       the problem and its routes, as typed records
    paths/       quickest deadhead paths, and matrices of travel times
    evaluation/  a route's exact times, cost and limits, which have the last word
    exact/       proven optima of small problems
    search/      the annealing and genetic search, and its compiled kernels
    yu/          the method of Yu (2014), for comparison
    instances/   published benchmark instances
    master       the cheapest choice among known routes
    bounds       lower bounds on time and trucks
    budget       how long a search may run
    jit          the decorators that compile kernels, on top of `numba_internals`
"""
