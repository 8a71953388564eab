"""The arrays that the compiled search reads (`Area`) and changes (`State`)."""

from typing import Any, NamedTuple

import numpy as np

from snowroute.routing.model.problem import Array, Records


def _dtype(**names_by_type: str) -> np.dtype[Any]:
    fields = [(name, kind) for kind, names in names_by_type.items() for name in names.split()]
    return np.dtype(fields, align=True)


# `entry` and `exit` are columns and rows of the travel table, whose first ones are the sites.
# Indexes are unsigned where they can be, which spares a test for counting from the end.
WAY = _dtype(u4="entry exit", f8="toll")
# `solo` is the cost of the cheapest route for this task alone, `reach` its time from a depot,
# and `bond` half of the cost of parting it from all its neighbours.
TASK = _dtype(i4="ways group width rank mate", f8="load earliest latest due size solo reach bond")
# `layer` is its first layer of the table; `rate` is its cost for a second, tolls included.
KIND = _dtype(i4="site layer", f8="capacity fixed per_second per_toll rate")
# Deadhead takes `stretch` times what layer `level` says; service is `pace` times as slow as
# in the first period; `gain` is deadhead's slowness against service's.
PERIOD = _dtype(i4="level", f8="end stretch pace gain")
BOND = _dtype(u4="task", f4="cost")
# `careful`: estimates miss a rule, so every proposal is measured.
RULES = _dtype(
    b1="steady timed windows reloads tolls echelon bundles two_way careful",
    f8="period reload_guess",
)

# A task's place in its route's ring, which a depot visit closes. `route` is -1 while it is out.
# `gap` is the travel time to the next visit, `gain` what a second of it weighs, and `reload`
# the site at which to reload on the way, or -1.
VISIT = _dtype(u4="next prev way", i4="route", f4="gap gain", u2="entry exit", i2="reload")
# What `measure` found at a visit: the clock, work and load so far; by how much the next visit
# may be pushed (`slack`), and how much of that waiting absorbs (`idle`).
MARK = _dtype(i4="position", f8="clock worked loaded slack idle")
# The best site between two places, remembered for as long as the gap stays the same.
DETOUR = _dtype(i4="exit entry layer site", f8="seconds")
# `period` and `pace` are those of its last service; `parted` counts broken bundles. Each route
# has its own prices for passing a limit, so that work drifts towards routes with room.
ROUTE = _dtype(
    u4="kind layer period",
    i4="size width parted",
    f8="seconds load toll fee late pace capacity rate time_price load_price late_price",
)
PRICES = ["time_price", "load_price", "late_price"]
# What taking the task in hand would cost a route, wherever it went.
OFFER = _dtype(i8="stamp", f8="cost seconds")
QUOTA = _dtype(f8="used limit")
# For each of the `PRICES`: the least that any route pays, the factor by which that last changed,
# and how many routes pass the limit.
PENALTY = _dtype(i8="broken", f8="price change lowest highest threshold")
OVERTIME, OVERLOAD, LATE = 0, 1, 2
# `broken` counts the routes that break a rule; `rise` and `fall` are factors for all routes'
# prices, and `own_` ones for a single route's. `exchanges` and `reversals` are shares of the steps.
CONTROL = _dtype(
    u8="seed",
    i8="step offer visits_saved routes_saved removed slots broken found focus",
    f8="max_seconds margin cost best excess truck_worth "
    "tolerated rise fall own_rise own_fall exchanges reversals",
    b1="stop_when_found",
)


class Area(NamedTuple):
    """Some or all of a problem's tasks, numbered from 0, with their travel table."""

    rules: Records
    tasks: Records
    ways: Records
    kinds: Records
    periods: Records
    service: Array  # by way and period
    table: Array  # by layer, exit and entry
    tolls: Array  # likewise; empty unless needed
    reload_seconds: Array  # by site
    fees: Array
    kind_quotas: Array  # by kind: the quotas that count it, padded with -1
    near: Array  # by side (BEFORE, AFTER, EITHER) and task: the nearest tasks
    bond_first: Array
    bonds: Records


BEFORE, AFTER, EITHER = 0, 1, 2


class Journal(NamedTuple):
    """What the step in hand has changed, as it was before."""

    visit_stamps: Array
    visit_ids: Array
    visits: Records
    route_stamps: Array
    route_ids: Array
    routes: Records


class State(NamedTuple):
    """Routes in the making. Visit `len(area.tasks) + r` is the depot of route r."""

    control: Records
    members: Array  # the tasks in play
    visits: Records
    marks: Records
    detours: Records
    routes: Records
    offers: Records
    quotas: Records
    penalties: Records
    deadlines: Array  # by rank, on top of the tasks' own
    journal: Journal
    removed: Array  # the tasks that wait to be put back
    holes: Array  # by task: the visit that it last followed
    numbers: Array  # scratch
    indexes: Array  # scratch
    best_visits: Records
    best_kinds: Array
    unsaved: Array  # by route: whether it differs from the best
