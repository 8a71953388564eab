"""Which of the new routes is which of today's."""

from collections.abc import Collection, Sequence
from itertools import count

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from snowroute.existing_routes.routes import GivenRoute


def carry_names(
    before: Sequence[GivenRoute],
    after: Sequence[GivenRoute],
    metres: pd.Series,
    taken: Collection[str],
) -> list[str]:
    """Names for the routes `after`, such that the most length keeps its route's name.

    A route with no forerunner takes the lowest number that is not `taken`.
    """
    owner = {stop.row: number for number, route in enumerate(before) for stop in route.stops}
    shared = np.zeros((len(after), len(before)))
    for number, route in enumerate(after):
        for stop in route.stops:
            if stop.row in owner:
                shared[number, owner[stop.row]] += metres[stop.row]
    heirs = {
        new: before[old].name
        for new, old in zip(*linear_sum_assignment(shared, maximize=True), strict=True)
        if shared[new, old]
    }
    free = (name for name in map(str, count(1)) if name not in taken)
    return [heirs.get(number) or next(free) for number in range(len(after))]


def unchanged_share(
    before: Sequence[GivenRoute], after: Sequence[GivenRoute], metres: pd.Series
) -> float:
    """Of the length that today's routes serve, the share that is still on a route of that name."""
    old, new = (
        {(stop.row, route.name) for route in routes for stop in route.stops}
        for routes in (before, after)
    )
    kept, whole = (metres[sorted(row for row, _ in pairs)].sum() for pairs in (old & new, old))
    return round(float(kept / whole), 4)
