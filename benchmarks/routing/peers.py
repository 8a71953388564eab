"""PyVRP and OR-Tools on an arc routing instance, with a node for each orientation of a task."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from benchmarks.routing.judge import Arc, Instance, Tour
from benchmarks.routing.tracing import Trace

Answer = tuple[list[Tour], dict[str, Any]]

# PyVRP starts its penalties halfway to this, and needs some 50,000 steps to come down from its
# default of 100,000. Here a unit of load or of overtime is worth a few units of cost.
_PYVRP_MAX_PENALTY = 20.0


class Nodes(NamedTuple):
    """The depots, and then the orientations. Costs are in whole units, rounded up."""

    visits: list[tuple[int, int]]  # by orientation
    deadhead: np.ndarray
    service: np.ndarray
    loads: list[int]
    choices: list[list[int]]  # the orientations of each task that has more than one
    units: int  # to one of the instance's
    trucks: int  # at each depot: more than any good answer uses

    @property
    def legs(self) -> np.ndarray:
        """The cost of driving to a node and serving it."""
        legs = self.deadhead + self.service
        np.fill_diagonal(legs, 0)
        return legs


def nodes_of(instance: Instance) -> Nodes:
    tasks, depots = instance.tasks, instance.depots
    visits = [
        (task, orientation)
        for task, each in enumerate(tasks)
        for orientation in range(len(each.orientations))
    ]
    arcs = [Arc(depot, depot, 0) for depot in depots] + [
        tasks[t].orientations[orientation] for t, orientation in visits
    ]
    tails, heads, costs = zip(*arcs, strict=True)
    units = 1 if all(float(arc.cost).is_integer() for arc in instance.roads) else 1_000
    deadhead = np.ceil(units * instance.travel(heads, tails).clip(max=1e8)).astype(np.int64)
    np.fill_diagonal(deadhead, 0)
    orientations = defaultdict(list)
    for orientation, (task, _) in enumerate(visits):
        orientations[task].append(orientation)
    least = max(
        sum(task.load for task in tasks) / instance.capacity,
        sum(task.orientations[0].cost for task in tasks) / instance.longest,
    )
    return Nodes(
        visits=visits,
        deadhead=deadhead,
        service=np.ceil(units * np.array(costs)).astype(np.int64),
        loads=[0] * len(depots) + [int(tasks[task].load) for task, _ in visits],
        choices=[each for each in orientations.values() if len(each) > 1],
        units=units,
        trucks=math.ceil(2 * least / math.sqrt(len(depots))) + 2,
    )


def solve_with_pyvrp(instance: Instance, seconds: float, seed: int, tuned: bool = True) -> Answer:
    """Unless `tuned`, PyVRP keeps its default settings and its random start."""
    import pyvrp

    nodes = nodes_of(instance)
    data = _pyvrp_data(instance, nodes)
    service = sum(task.orientations[0].cost for task in instance.tasks)
    trace = Trace()

    class Watch(pyvrp.IteratedLocalSearchCallbacks):
        def on_best(self, best: pyvrp.Solution) -> None:
            if best.is_feasible():
                trace.add(best.distance() / nodes.units - service)

    # The steps of `pyvrp.solve`, which would choose neighbours by deadhead plus service.
    rng = pyvrp.RandomNumberGenerator(seed=seed)
    neighbours = pyvrp.search.compute_neighbours(data.replace(distance_matrices=[nodes.deadhead]))
    local = pyvrp.search.LocalSearch(data, rng, neighbours, pyvrp.search.PerturbationManager())
    for operator in pyvrp.search.OPERATORS:
        if operator.supports(data):
            local.add_operator(operator(data))
    if tuned:
        penalty = pyvrp.PenaltyParams(max_penalty=_PYVRP_MAX_PENALTY)
        routes = [
            pyvrp.Route(data, orientations, depot)
            for depot, orientations in _nearest_first(instance, nodes)
        ]
        start = pyvrp.Solution(data, routes)
    else:
        penalty, start = pyvrp.PenaltyParams(), pyvrp.Solution.make_random(data, rng)
    penalties = pyvrp.PenaltyManager(penalty.midpoint_penalties(data), penalty)
    first = local(start, penalties.max_cost_evaluator(), exhaustive=True)
    # In a county nearly every step finds a new best, and a full pass over each takes all the time.
    thorough = not tuned or len(instance.tasks) < 1_000
    params = pyvrp.IteratedLocalSearchParams(exhaustive_on_best=thorough, callbacks=Watch())
    result = pyvrp.IteratedLocalSearch(data, penalties, local, first, params).run(
        lambda _: trace.seconds > seconds, collect_stats=False
    )
    tours = [
        Tour(
            instance.depots[route.start_depot()],
            [nodes.visits[stop.idx] for stop in route if stop.is_client()],
        )
        for route in result.best.routes()
    ]
    return tours, {**trace.finish(), "steps": result.num_iterations}


def _nearest_first(instance: Instance, nodes: Nodes) -> list[tuple[int, list[int]]]:
    """Routes as a depot and orientations, each serving next the nearest task that still fits."""
    depots, deadhead = len(instance.depots), nodes.deadhead
    tasks = np.array([-1] * depots + [task for task, _ in nodes.visits])
    waiting, loads, routes = tasks >= 0, np.array(nodes.loads), []
    while waiting.any():
        here = depot = int(deadhead[:depots, waiting].min(axis=1).argmin())
        time, room, orientations = instance.longest * nodes.units, instance.capacity, []
        while True:
            needed = deadhead[here] + nodes.service
            fits = np.flatnonzero(waiting & (loads <= room) & (needed + deadhead[:, depot] <= time))
            if not len(fits) and orientations:
                break
            fits = fits if len(fits) else np.flatnonzero(waiting)
            here = int(fits[deadhead[here, fits].argmin()])
            time, room = time - needed[here], room - loads[here]
            waiting &= tasks != tasks[here]
            orientations.append(here - depots)
        routes.append((depot, orientations))
    return routes


def _pyvrp_data(instance: Instance, nodes: Nodes) -> Any:
    """The time limit is one on distance, which PyVRP checks faster than a shift's duration."""
    import pyvrp

    depots, loaded = len(instance.depots), math.isfinite(instance.capacity)
    group = {
        orientation: number
        for number, orientations in enumerate(nodes.choices)
        for orientation in orientations
    }
    clients = [
        pyvrp.Client(
            depots + orientation,
            [load] * loaded,
            required=orientation not in group,
            group=group.get(orientation),
        )
        for orientation, load in enumerate(nodes.loads[depots:])
    ]
    limits: dict[str, Any] = {"capacity": [int(instance.capacity)]} if loaded else {}
    if math.isfinite(instance.longest):
        limits["max_distance"] = int(instance.longest * nodes.units)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in nodes.loads],
        clients=clients,
        depots=[pyvrp.Depot(depot) for depot in range(depots)],
        vehicle_types=[
            pyvrp.VehicleType(nodes.trucks, start_depot=depot, end_depot=depot, **limits)
            for depot in range(depots)
        ],
        distance_matrices=[nodes.legs],
        duration_matrices=[np.zeros_like(nodes.deadhead)],
        groups=[pyvrp.ClientGroup(orientations) for orientations in nodes.choices],
    )


def solve_with_ortools(instance: Instance, seconds: float, seed: int) -> Answer:
    """Its search is deterministic, so `seed` has no effect."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    nodes, depots = nodes_of(instance), len(instance.depots)
    homes = list(range(depots)) * nodes.trucks
    manager = pywrapcp.RoutingIndexManager(len(nodes.loads), len(homes), homes, homes)
    model = pywrapcp.RoutingModel(manager)
    # Matrices, since a Python callback would slow every move.
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(nodes.deadhead.tolist()))
    if math.isfinite(instance.longest):
        legs = model.RegisterTransitMatrix(nodes.legs.tolist())
        model.AddDimension(legs, 0, int(instance.longest * nodes.units), True, "time")
    if math.isfinite(instance.capacity):
        loads = model.RegisterUnaryTransitVector(nodes.loads)
        model.AddDimension(loads, 0, int(instance.capacity), True, "load")
    # A penalty lets the first solution be built one task at a time; no answer gains by paying it.
    penalty = 10 * int(nodes.deadhead.max())
    for orientations in nodes.choices:
        model.AddDisjunction(
            [manager.NodeToIndex(depots + orientation) for orientation in orientations], penalty
        )
    params = pywrapcp.DefaultRoutingSearchParameters()
    params.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    params.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    params.time_limit.FromMilliseconds(int(1_000 * seconds))
    trace = Trace()
    model.AddAtSolutionCallback(lambda: trace.add(model.CostVar().Value() / nodes.units))
    found = model.SolveWithParameters(params)
    figures, tours = trace.finish(), []
    for truck, home in enumerate(homes if found else []):
        visits, index = [], found.Value(model.NextVar(model.Start(truck)))
        while not model.IsEnd(index):
            visits.append(nodes.visits[manager.IndexToNode(index) - depots])
            index = found.Value(model.NextVar(index))
        if visits:
            tours.append(Tour(instance.depots[home], visits))
    return tours, figures
