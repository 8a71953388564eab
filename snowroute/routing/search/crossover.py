"""Crossing two solutions by exchanging the whole routes of one area."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from snowroute.routing.model.problem import Route, tasks_of
from snowroute.routing.model.records import Array
from snowroute.routing.paths.travel_times import TravelTimes
from snowroute.routing.search.decomposition import centres


class Child(NamedTuple):
    """A solution from two parents, of which `routes` and `unassigned` have yet to be annealed."""

    kept: list[Route]  # as they were in the mother
    routes: list[Route]  # the father's, and those of the mother's that lost tasks to them
    unassigned: Array  # tasks that neither parent's routes gave it


def exchange_routes(
    travel_times: TravelTimes,
    rng: np.random.Generator,
    mother: Sequence[Route],
    father: Sequence[Route],
) -> Child:
    """The mother's routes, with those around a random task replaced by the father's."""
    spot = travel_times.positions[rng.integers(travel_times.problem.size)]
    distances = np.linalg.norm(centres(travel_times, father) - spot, axis=1)
    count = int(rng.integers(1, max(len(father) // 2, 1) + 1))
    from_father = [father[index] for index in np.argsort(distances, kind="stable")[:count]]
    given = np.zeros(travel_times.problem.size, dtype=bool)
    given[tasks_of(from_father)] = True
    by_overlap = sorted(mother, key=lambda route: -given[route.tasks].mean())
    lost = tasks_of(by_overlap[:count])
    child = Child([], from_father, rng.permutation(lost[~given[lost]]))
    for route in by_overlap[count:]:
        orientations = tuple(
            orientation for orientation in route.orientations if not given[orientation >> 1]
        )
        if orientations == route.orientations:
            child.kept.append(route)
        elif orientations:
            child.routes.append(Route(route.vehicle_type, orientations))
    return child
