"""Crossing two solutions by exchanging the whole routes of one area."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from snowroute.routing.model.problem import Array, Route
from snowroute.routing.paths.travel_times import Atlas
from snowroute.routing.search.decomposition import centres, tasks_of


class Child(NamedTuple):
    kept: list[Route]  # as they were in the mother
    routes: list[Route]  # the father's, and those of the mother's that lost tasks to them
    loose: Array  # tasks that neither parent's routes gave it


def exchange_area(
    atlas: Atlas, rng: np.random.Generator, mother: Sequence[Route], father: Sequence[Route]
) -> Child:
    """The mother's routes, with those around a random task replaced by the father's."""
    spot = atlas.positions[rng.integers(atlas.problem.size)]
    distances = np.linalg.norm(centres(atlas, father) - spot, axis=1)
    count = int(rng.integers(1, max(len(father) // 2, 1) + 1))
    gifts = [father[index] for index in np.argsort(distances, kind="stable")[:count]]
    given = np.zeros(atlas.problem.size, dtype=bool)
    given[tasks_of(gifts)] = True
    by_overlap = sorted(mother, key=lambda route: -given[route.tasks].mean())
    lost = tasks_of(by_overlap[:count])
    child = Child([], gifts, rng.permutation(lost[~given[lost]]))
    for route in by_overlap[count:]:
        ways = tuple(way for way in route.ways if not given[way >> 1])
        if ways == route.ways:
            child.kept.append(route)
        elif ways:
            child.routes.append(Route(route.kind, ways))
    return child
