"""The best routes and roster of a tiny sketch, from every route and every minute of leaving.

A road is (one end, the other, its cycle), and takes one pass in either direction: 2 minutes to
serve and 1 to drive. HiGHS chooses among all of them, by the policy's own words.
"""

from itertools import permutations, product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import floyd_warshall

_A_TRUCK = 10_000  # minutes


def every_route(roads, limit):
    """Each as its minutes, and by road the minute at which it has served it."""
    places = sorted({end for road in roads for end in road[:2]})
    joined = [[{a, b} in [set(road[:2]) for road in roads] for a in places] for b in places]
    minutes = floyd_warshall(np.array(joined, dtype=float))
    way = {(a, b): int(minutes[i, j]) for (i, a), (j, b) in product(enumerate(places), repeat=2)}
    found = set()
    for count in range(1, len(roads) + 1):
        orders = permutations(range(len(roads)), count)
        for order, turned in product(orders, product((1, -1), repeat=count)):
            at, clock, ends = "O", 0, []
            for road, step in zip(order, turned, strict=True):
                start, end = roads[road][:2][::step]
                at, clock = end, clock + way[at, start] + 2
                ends.append((road, clock))
            found.add((clock + way[at, "O"], tuple(sorted(ends))))
    return sorted(route for route in found if route[0] <= limit)


def best_roster(roads, storm, limit=np.inf, gap=0):
    """The fewest trucks, and then the least minutes of all runs."""
    routes = every_route(roads, limit)
    horizon = max(storm, *(road[2] for road in roads))
    runs = np.arange(len(routes) * horizon).reshape(len(routes), horizon)
    used, trucks = runs.size + np.arange(len(routes)), runs.size + len(routes)
    rows, lows, highs = [], [], []

    def require(plus, minus, low, high):
        row = np.zeros(trucks + 1)
        row[plus], row[minus] = 1, -1
        rows.append(row), lows.append(low), highs.append(high)

    for road in range(len(roads)):
        require([used[n] for n, (_, ends) in enumerate(routes) if road in dict(ends)], [], 1, 1)
    for number, (_, ends) in enumerate(routes):
        for road, end in ends:
            cycle, made = roads[road][2], np.arange(horizon) + end
            for since in range(max(storm - cycle, 1)):
                within = (since < made) & (made <= since + cycle)
                require(runs[number, within], [used[number]], 0, np.inf)
    for minute in range(horizon):
        out = [
            runs[number, max(minute - minutes - gap + 1, 0) : minute + 1]
            for number, (minutes, _) in enumerate(routes)
        ]
        require(np.concatenate(out), [trucks], -np.inf, 0)
    costs = [*np.repeat([minutes for minutes, _ in routes], horizon), *[0] * len(routes), _A_TRUCK]
    result = milp(
        costs,
        constraints=LinearConstraint(np.array(rows), lows, highs),
        integrality=1,
        bounds=Bounds(0, [*[1] * trucks, np.inf]),
        options={"mip_rel_gap": 0},
    )
    return divmod(round(result.fun), _A_TRUCK)
