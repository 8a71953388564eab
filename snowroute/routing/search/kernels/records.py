"""What the compiled search reads (`SubproblemArrays`) and what it changes (`AnnealingState`).

Units are the `Problem`'s: seconds, kilograms, and cost in the objective's unit. A gap is the
deadhead between one visit and the next. Indexes are unsigned where they can be, which spares numba
a test for counting from the end.
"""

from typing import NamedTuple

from snowroute.routing.jit import inline
from snowroute.routing.model.records import Array, Record, RecordArray, flag, integer, real
from snowroute.routing.paths.travel_times import Periods

BEFORE, AFTER, EITHER = 0, 1, 2  # the sides of `SubproblemArrays.near`
OVERTIME, OVERLOAD, LATE = 0, 1, 2  # the limits that a route may pass at a price
PRICES = ["time_price", "load_price", "late_price"]  # their fields in `RouteTotals`


class LocalOrientation(Record):
    """An `Orientation` as places in the travel matrix, whose first places are the sites."""

    entry = integer("u4")  # its column
    exit = integer("u4")  # its row
    distance_cost = real()  # of its service


class LocalOrientations(LocalOrientation, RecordArray[LocalOrientation]):
    """An array of local orientations, two for each task."""


class LocalTask(Record):
    """A `Task` of a subproblem. Fields without a comment are copied from it."""

    orientation_count = integer()
    assignment_row = integer()
    trucks_abreast = integer()
    priority = integer()
    mate = integer()  # the next task of its same-route group, in a cycle
    load = real()
    earliest = real()
    latest = real()
    due = real()
    assignment_weight = real()
    solo_cost = real()  # the cost of the cheapest route for this task alone
    depot_seconds = real()  # seconds from the nearest depot and back, without its service
    split_penalty = real()  # half of the cost of parting it from all its neighbours


class LocalTasks(LocalTask, RecordArray[LocalTask]):
    """An array of local tasks."""


class LocalVehicleType(Record):
    """A `VehicleType` of a subproblem. Fields without a comment are copied from it."""

    site = integer()
    access = integer()
    profile = integer()  # its first profile of the matrix, to which a speed level is added
    capacity = real()
    fixed = real()
    per_second = real()
    per_distance = real()
    ready = real()
    spent = real()
    missing = real()
    rate = real()  # the cost of a second, with the distance that is usually driven in it


class LocalVehicleTypes(LocalVehicleType, RecordArray[LocalVehicleType]):
    """An array of local vehicle types."""


class SplitPenalty(Record):
    """The cost of putting a task on another route than one of its neighbours."""

    task = integer("u4")  # the neighbour
    cost = real("f4")  # for the two routes together


class ActiveRules(Record):
    """Which rules a subproblem has, so that the kernels can skip the others."""

    steady = flag()  # no speed changes
    clock_matters = flag()  # it matters when a task is served: a window, a deadline, or `clear`
    windows = flag()  # trucks may have to wait
    reloads = flag()  # a full truck may not be enough, and there is somewhere to reload
    distance_costs = flag()  # some truck pays by distance
    gap_penalties = flag()  # some deadhead or turn costs more than its time
    echelon = flag()  # some task needs several trucks abreast
    same_route_groups = flag()  # some tasks must share a route
    two_way = flag()  # some task has two orientations
    measure_always = flag()  # the estimates miss a rule, so every proposal is measured
    functions = flag()  # deadhead is timed by travel-time functions, and only ranked by the matrix
    follows_clock = flag()  # and those also choose each task's place and orientation
    period = real()  # the seconds of one period of speeds
    samples_a_second = real()  # of the travel-time functions
    typical_reload = real()  # the seconds that a reload typically adds, with its detour


class Visit(Record):
    """A task's place in its route. A route is a circular list, closed by a visit to its depot."""

    next = integer("u4")  # the visit that follows
    prev = integer("u4")  # the visit before
    orientation = integer("u4")  # the direction in which the task is served
    route = integer(default=-1)  # the route's index; -1 while the task is taken out
    gap = real("f4")  # seconds of deadhead to the next visit, at the first speed level
    gain = real("f4")  # the `Period.gain` at the time of that deadhead
    entry = integer("u2")  # the orientation's column of the matrix
    exit = integer("u2")  # and its row
    reload = integer("i2", default=-1)  # the site at which to reload before the next visit


class Prefix(Record):
    """What `measure` found of a route up to the end of a visit, and of the rest after it."""

    position = integer()  # in the route; the depot has 0
    clock = real()  # seconds from the start of the storm
    worked = real()  # seconds so far, as they would be at the first period's service speeds
    loaded = real()  # kilograms spread so far
    slack = real()  # seconds by which the next visit can be delayed before any task is late
    idle = real()  # seconds of waiting in the rest of the route, which would absorb a delay


class Prefixes(Prefix, RecordArray[Prefix]):
    """An array of `Prefix`."""


class Detour(Record):
    """The best site for a reload after a visit, remembered while the gap stays the same."""

    exit = integer()  # the gap for which it was found: its row of the matrix
    entry = integer()  # its column
    profile = integer(default=-1)  # and its profile
    site = integer()  # where to reload
    seconds = real()  # what the reload adds to the gap


class RouteTotals(Record):
    """A route's totals: running estimates during a step, which `measure` then replaces.

    Each route has its own prices for passing a limit, so that work drifts to routes with room.
    """

    vehicle_type = integer("u4")  # its row of `SubproblemArrays.vehicle_types`
    profile = integer("u4")  # the vehicle type's first profile of the matrix
    access = integer("u4")  # the vehicle type's layer of the gap penalties
    period = integer("u4")  # that of its last service
    task_count = integer()  # 0 for a slot that is free
    trucks_abreast = integer()  # the trucks that drive it side by side
    parted = integer()  # its tasks whose mate is on another route
    seconds = real()  # from leaving to returning
    load = real()  # kilograms, over all its loads
    distance_cost = real()  # what `per_distance` is charged on, for one truck
    gap_penalty = real()  # seconds off the clock, for one truck, as if it never reloaded
    reload_penalty = real()  # what the ways to its reloads add to that
    assignment_cost = real()  # of all its tasks, with its split penalties
    late = real()  # seconds by which its most overdue task is late
    pace = real()  # the `Period.pace` of `period`
    capacity = real()  # kilograms in one load, from the vehicle type
    missing = real()  # kilograms that its first load lacks, from the vehicle type
    rate = real()  # the cost of a second, from the vehicle type
    time_price = real()  # cost for each second over the time limit
    load_price = real()  # cost for each kilogram over the capacity
    late_price = real()  # cost for each second late


class AllRouteTotals(RouteTotals, RecordArray[RouteTotals]):
    """An array of `RouteTotals`."""


class Offer(Record):
    """What the task in hand would cost a route, wherever in the route it went."""

    stamp = integer("i8")  # the `Control.offer` for which this was worked out
    cost = real()  # for the load, the assignment and any further trucks
    seconds = real()  # the time that further reloads would take


class QuotaUse(Record):
    """The trucks that one quota counts."""

    used = real()  # by the present routes
    limit = real()  # the most that it allows


class Penalty(Record):
    """The price that all routes pay, at least, for passing one of the limits."""

    broken = integer("i8")  # the routes that passed the limit when prices were last adapted
    price = real()  # cost for each second or kilogram
    change = real()  # the factor by which `price` last changed
    lowest = real()  # the least that `price` may be
    highest = real()  # the most that it, or a route's own price, may be
    threshold = real()  # seconds or kilograms that are added to any excess
    curvature = real()  # one over the excess that is charged double
    tolerance = real()  # seconds or kilograms of excess that are put down to rounding


class Penalties(Penalty, RecordArray[Penalty]):
    """An array of `Penalty`."""


class Control(Record):
    """The counters and settings of one annealing run. `Annealer` fills in the settings."""

    seed = integer("u8")  # the state of the random numbers
    step = integer("i8")  # the number of the step in hand
    offer = integer("i8")  # the number of the insertion in hand
    visits_saved = integer("i8")  # in the journal, by this step
    routes_saved = integer("i8")  # likewise
    removed = integer("i8")  # the tasks in `AnnealingState.removed`
    route_slots = integer("i8")  # the rows of `AnnealingState.routes` ever used
    broken = integer("i8")  # the routes that break a rule
    improvements = integer("i8")  # how often a better feasible solution has been met
    redraws = integer("i8")  # how often to draw again, to find a task beside deadhead
    max_seconds = real()  # the time limit of a route, less `margin`
    margin = real()  # seconds kept in hand on every limit, for the matrices' error
    cost = real()  # of the present routes, with `fleet_weight` and without penalties
    best = real()  # the least `cost` of a feasible solution
    quota_excess = real()  # the trucks over all quotas
    fleet_weight = real()  # for each truck under `fleet`: it ranks the best, and steps never see it
    tolerated = real()  # the routes that may pass a limit before all prices rise
    rise = real()  # the factor by which all routes' prices rise, when too many pass a limit
    fall = real()  # and that by which they fall otherwise
    own_rise = real()  # the factor by which one route's own price rises, when it passes the limit
    own_fall = real()  # and that by which it falls otherwise
    exchange_share = real()  # the share of the steps that swap segments or change a vehicle type
    reversal_share = real()  # the share that reverse a segment
    pause_on_improvement = flag()  # whether to return as soon as `improvements` rises
    leave_early = flag()  # whether routes leave no later than their time limit makes them


class SubproblemArrays(NamedTuple):
    """Some or all of a problem's tasks, numbered from 0, with their travel matrix."""

    rules: ActiveRules
    tasks: LocalTasks
    orientations: LocalOrientations
    vehicle_types: LocalVehicleTypes
    periods: Periods  # how each period's speeds stand to those of the matrix
    service: Array  # seconds, by orientation and period
    matrix: Array  # seconds of deadhead, by profile, exit and entry
    distance_costs: Array  # likewise; empty unless needed
    gap_penalties: Array  # seconds off the clock, by access, exit and entry; likewise
    functions: Array  # seconds of deadhead, by access, exit, entry and moment of leaving; likewise
    reload_seconds: Array  # by site; infinite where trucks cannot reload
    assignment_costs: Array  # by a task's `assignment_row` and vehicle type
    type_quotas: Array  # by vehicle type: the quotas that count it, padded with -1
    near: Array  # by side and task: the nearest tasks, in order
    first_split_penalty: Array  # task t has split_penalties[first[t]:first[t + 1]]
    split_penalties: RecordArray[SplitPenalty]  # each task's neighbours, in one row


class Journal(NamedTuple):
    """What the step in hand has changed, as it was before, so that the step can be undone."""

    visit_stamps: Array  # by visit: the step that last saved it
    visit_ids: Array  # which visit each of `visits` is
    visits: RecordArray[Visit]  # the saved visits
    route_stamps: Array  # by route: the step that last saved it
    route_ids: Array  # which route each of `routes` is
    routes: AllRouteTotals  # the saved totals


class AnnealingState(NamedTuple):
    """Routes in the making. Visit t is task t, and visit `len(tasks) + r` the depot of route r."""

    control: Control
    active_tasks: Array  # those of the subproblem's tasks that this run routes
    visits: RecordArray[Visit]  # the tasks', then the depots'
    prefixes: Prefixes  # by visit
    detours: RecordArray[Detour]  # by visit
    routes: AllRouteTotals  # by index; a slot without tasks is free
    offers: RecordArray[Offer]  # by route
    quotas: RecordArray[QuotaUse]  # by quota, as in the `Problem`
    penalties: Penalties  # by limit: OVERTIME, OVERLOAD, LATE
    deadlines: Array  # seconds, by priority, on top of the tasks' own
    journal: Journal
    removed: Array  # the tasks that wait to be put back
    last_predecessors: Array  # by task: the visit that it followed when it was last removed
    scratch_floats: Array  # two rows for any kernel's own use
    scratch_integers: Array  # likewise
    best_visits: RecordArray[Visit]  # the best feasible solution so far
    best_vehicle_types: Array  # by route of that solution
    unsaved: Array  # by route: whether it differs from that solution's


@inline
def depot_visit(data: SubproblemArrays, route: int) -> int:
    """The visit that stands for the depot of the route with this index."""
    return len(data.tasks) + route
