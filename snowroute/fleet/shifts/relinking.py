"""Saving vehicles by moving trips within their tolerances (Ankolekar, Patel and Saha, 1980)."""

import numpy as np

from snowroute.common.arrays import Floats, Ints
from snowroute.fleet.arrays import TripArrays
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.shifts.links import (
    Cut,
    chain_count,
    cut_moments,
    exchange_tails,
    without_one_chain,
)

_MOST_FRUITLESS_ROUNDS = 120
_TRIES_A_ROUND = 3


def fewer_chains(
    trips: TripArrays, links: Ints, bound: int, rng: np.random.Generator, deadline: Deadline
) -> Ints:
    """Remove chains by augmenting paths, and loosen the links whenever none is found."""
    fruitless, patience = 0, min(_MOST_FRUITLESS_ROUNDS, 5 + len(trips) // 5)
    while chain_count(links) > bound and not deadline.passed():
        tries = (without_one_chain(trips, links, rng) for _ in range(_TRIES_A_ROUND))
        fewer = next((found for found in tries if found is not None), None)
        if fewer is not None:
            links, fruitless = fewer, 0
        elif fruitless == patience:
            break
        else:
            links, fruitless = _loosened(trips, links, rng), fruitless + 1
    return links


def _loosened(trips: TripArrays, links: Ints, rng: np.random.Generator) -> Ints:
    """Exchange tails all day for more slack and less deadhead, with some chance to wander."""
    # No one weighting suits every timetable, and changing it shakes the search loose.
    scale, noise, thrift = trips.widest_window, rng.choice([0.05, 0.25, 1]), rng.choice([0, 0.3, 1])

    def tightness(cut: Cut) -> Floats:
        waste = np.maximum(1 - cut.slack / (2 * scale), 0) + thrift * cut.deadhead / scale
        return waste + noise * rng.random(waste.shape)

    for moment in cut_moments(trips, links, rng):
        links = exchange_tails(trips, links, moment, tightness, rng)
    return links
