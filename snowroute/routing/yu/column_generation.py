"""The method of Yu (2014), sections 3.5 and 4.2: a genetic search for the master's columns.

An individual is one route, and its chromosome says which tasks the route serves.
"""

import logging
from collections.abc import Callable, Sequence

import numpy as np
from deap import algorithms, base, tools

from snowroute.common.milp import Outcome
from snowroute.errors import InputError
from snowroute.routing.budget import Budget
from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.master import Master
from snowroute.routing.model.problem import Problem, Route
from snowroute.routing.model.records import Array
from snowroute.routing.paths.travel_times import TravelTimes
from snowroute.routing.search.genetic import seeded
from snowroute.routing.yu.route_builder import RouteBuilder
from snowroute.routing.yu.savings import Savings

log = logging.getLogger(__name__)

# Table 7.1
CROSSOVER_RATE = 0.98
MUTATION_RATE = 0.10
POPULATION = 100

MOST_TASKS = 6_000  # its travel matrix then takes about 600 MB
_FIRST_COLUMNS = 1_000  # of the routes that the savings pass through, the last
_MOST_GENERATIONS = 20  # between two calls of the master
_IDLE_ROUNDS = 30  # without a new column, after which it stops
_MASTER_SECONDS = 2.0  # at most, since it cannot be interrupted
_MASTER_NODES = 50


def search_as_yu(
    problem: Problem, budget: Budget, seed: int, report: Callable[[Solution], None]
) -> Solution:
    """Search until the budget ends or no more columns come. `report` gets each better solution."""
    _refuse_what_it_lacks(problem)
    if problem.reloads:
        log.warning('search.method = "yu" never reloads, so each route has one load of salt.')
    builder = RouteBuilder(problem)
    breeder = Breeder(builder, budget)
    savings = Savings(builder, breeder.lone_routes(), budget)
    best = builder.evaluator.evaluate(savings.run())
    report(best)
    if not budget.left:
        return best
    columns = Columns(builder, budget, best)
    columns.add(list(savings.met)[-_FIRST_COLUMNS:])
    # Each route of the start from every depot, so that the master can share out the trucks.
    columns.add(
        [
            Route(int(vehicle_type), route.orientations)
            for route in best.routes
            for vehicle_type in builder.vehicle_types_for(route.tasks)
        ]
    )
    idle = 0
    with seeded(seed):
        while budget.left and idle < _IDLE_ROUNDS:
            if not idle:  # otherwise the columns, and so their prices, are as before
                columns.update_prices()
            born = breeder.breed(columns.parents(best), columns.costs)
            admitted = [route for route in born if columns.reduced_cost(route) < -1e-6]
            columns.add(admitted)
            idle = 0 if admitted else idle + 1
            if columns.grown and (chosen := columns.choose(best)).score < best.score:
                best = chosen
                report(best)
    return best


def _refuse_what_it_lacks(problem: Problem) -> None:
    remedy = 'Set search.method = "annealing".'
    if problem.objective == "clear":
        raise InputError(f'search.method = "yu" does not have the objective `clear`. {remedy}')
    if problem.size > MOST_TASKS:
        raise InputError(
            f'search.method = "yu" needs a full travel matrix, so it takes at most {MOST_TASKS:,} '
            f"tasks, and these roads make {problem.size:,}. {remedy}"
        )


class Columns:
    """The restricted master problem: the valid routes admitted so far, and its dual prices."""

    def __init__(self, builder: RouteBuilder, budget: Budget, start: Solution) -> None:
        self.builder, self.problem, self.budget = builder, builder.problem, budget
        self.costs: dict[Route, float] = {}  # the columns, with the price of their trucks
        self.grown = False  # whether a column has been added since the last choice
        # To put trucks first, each costs as much as the whole first solution.
        self._truck_price = start.cost if self.problem.objective == "fleet" else 0.0
        self._prices: tuple[Array, Array] | None = None  # by task, and by vehicle type

    def add(self, routes: Sequence[Route]) -> None:
        """Admit those of the routes that the evaluator finds to keep every limit."""
        for route in routes:
            if self.budget.timed and not self.budget.left:
                return
            if not self.builder.evaluate_route(route).violation:
                self.costs[route], self.grown = self._cost(route), True

    def update_prices(self) -> None:
        """Solve the master's linear relaxation for new dual prices."""
        problem, self._prices = self.problem, None
        if master := self._master():
            prices = master.prices(self.budget.left if self.budget.timed else None)
            if not isinstance(prices, Outcome):
                limited = problem.quota_types[np.isfinite(problem.quotas)]
                self._prices = prices[0], prices[1] @ limited

    def reduced_cost(self, route: Route) -> float:
        """The route's cost less the dual prices of its tasks and trucks; below 0 if it may help.

        While the columns hold no solution there are no prices, and every route is welcome.
        """
        if self._prices is None:
            return -np.inf
        by_task, by_type = self._prices
        trucks = self.builder.evaluate_route(route).trucks
        return float(
            self._cost(route) - by_task[route.tasks].sum() - by_type[route.vehicle_type] * trucks
        )

    def parents(self, best: Solution) -> list[Route]:
        """The best solution's routes, then the columns of least reduced cost, newest first."""
        newest = reversed(self.costs)
        cheapest = sorted(newest, key=lambda r: round(self.reduced_cost(r), 4))
        return list(dict.fromkeys([*best.routes, *cheapest]))[: max(POPULATION, len(best.routes))]

    def choose(self, best: Solution) -> Solution:
        """The master's choice among the columns, or `best` if it makes none in time."""
        self.grown = False
        if (master := self._master()) is None:
            return best
        start = best.routes if best.feasible else ()
        if self.budget.timed:
            choice = master.choose(start, seconds=min(self.budget.left + 0.01, _MASTER_SECONDS))
        else:
            choice = master.choose(start, nodes=_MASTER_NODES)
        return self.builder.evaluator.evaluate(choice.routes) if choice.routes else best

    def _master(self) -> Master | None:
        over = self.budget.stop.is_set() or (self.budget.timed and not self.budget.left)
        if over or not self.costs:
            return None
        return Master(self.problem, self.costs, self.problem.quotas)

    def _cost(self, route: Route) -> float:
        evaluation = self.builder.evaluate_route(route)
        return evaluation.cost + self._truck_price * evaluation.trucks


class _InverseTime(base.Fitness):
    weights = (1.0,)


class Chromosome(bytearray):
    """A 1 for each gene that `route` serves. After crossover, `route` is still the parent's."""

    def __init__(self, genes: bytes | bytearray, route: Route, fitness: float) -> None:
        super().__init__(genes)
        self.route, self.fitness = route, _InverseTime((fitness,))

    def clone(self) -> "Chromosome":
        """A copy with the same route and fitness."""
        return Chromosome(self, self.route, *self.fitness.values)


class Breeder:
    """The genetic search for new routes.

    A gene is a task, or a whole same-route group. Genes that are close on the ground lie together
    on the chromosome.
    """

    def __init__(self, builder: RouteBuilder, budget: Budget) -> None:
        self.builder, self.budget = builder, budget
        problem = builder.problem
        groups, numbers = problem.tasks.same_route_group.tolist(), dict[int, int]()
        self._gene_of = np.empty(problem.size, dtype=np.int64)
        for task in TravelTimes(problem).order.tolist():
            name = groups[task] if groups[task] >= 0 else -1 - task
            self._gene_of[task] = numbers.setdefault(name, len(numbers))
        self._length = max(len(numbers), 2)  # a crossover needs a point between two genes
        self._toolbox = base.Toolbox()
        self._toolbox.register("clone", Chromosome.clone)
        self._toolbox.register("mate", tools.cxOnePoint)
        self._toolbox.register("mutate", tools.mutFlipBit, indpb=1 / self._length)

    def lone_routes(self) -> list[Route]:
        """A route for each gene alone, with the quickest vehicle type that seems valid."""
        builder, routes = self.builder, []
        by_gene = np.argsort(self._gene_of, kind="stable")
        for tasks in np.split(by_gene, np.cumsum(np.bincount(self._gene_of))[:-1]):
            orientations = builder.by_urgency(builder.order(0, [], tasks.tolist()))
            options = [
                Route(int(vehicle_type), orientations)
                for vehicle_type in builder.vehicle_types_for(tasks)
            ]
            options.sort(key=builder.estimate)
            valid = (each for each in options[:-1] if builder.seems_valid(each))
            routes.append(next(valid, options[-1] if options else Route(0, orientations)))
        return routes

    def encode(self, route: Route) -> Chromosome:
        """The route's chromosome, whose fitness is 1 over the route's seconds."""
        genes = np.zeros(self._length, dtype=np.uint8)
        genes[self._gene_of[route.tasks]] = 1
        return Chromosome(
            genes.tobytes(), route, 1 / max(self.builder.evaluate_route(route).seconds, 1e-9)
        )

    def breed(self, parents: list[Route], known: dict[Route, float]) -> list[Route]:
        """Evolve until a population's worth of valid routes is born that are not `known`."""
        population = [self.encode(route) for route in parents]
        tried = {bytes(each) for each in population}
        born: list[Route] = []
        for _ in range(_MOST_GENERATIONS):
            if len(born) >= POPULATION or not self.budget.left:
                break
            mates = tools.selRoulette(population, POPULATION)
            children = algorithms.varAnd(mates, self._toolbox, CROSSOVER_RATE, MUTATION_RATE)
            for index, child in enumerate(children):
                if bytes(child) in tried or not self.budget.left:
                    continue
                tried.add(bytes(child))
                route = self.decode(child, [child.route, mates[index ^ 1].route])
                if route and route not in known:
                    born.append(route)
                    population.append(self.encode(route))
            population = population[-max(POPULATION, len(parents)) :]
            self.budget.steps += POPULATION
            self.budget.charge(max(10 * self.builder.problem.size, 1_000))
        return born

    def decode(self, genes: bytearray, parents: list[Route]) -> Route | None:
        """A valid route for the genes, in the order of the parent that gave it more, if any is."""
        builder = self.builder
        served = np.frombuffer(bytes(genes), dtype=bool)[self._gene_of]
        tasks = np.flatnonzero(served)
        vehicle_types = builder.vehicle_types_for(tasks)
        if not len(tasks) or not len(vehicle_types):
            return None
        parent = max(parents, key=lambda route: served[route.tasks].sum())
        kept = [orientation for orientation in parent.orientations if served[orientation >> 1]]
        orientations = builder.order(
            parent.vehicle_type, kept, np.setdiff1d(tasks, parent.tasks).tolist()
        )
        if parent.vehicle_type in vehicle_types:
            vehicle_types = np.array([parent.vehicle_type])
        routes = [
            Route(vehicle_type, order)
            for order in dict.fromkeys([orientations, builder.by_urgency(orientations)])
            for vehicle_type in vehicle_types.tolist()
        ]
        promising = [route for route in routes if not builder.is_hopeless(builder.estimate(route))]
        valid = [route for route in promising if not builder.evaluate_route(route).violation]
        return min(valid, key=lambda route: builder.evaluate_route(route).cost, default=None)
