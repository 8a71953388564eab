"""Saving vehicles by moving trips within their tolerances (Ankolekar, Patel and Saha, 1980)."""

import numpy as np

from snowroute.fleet.arrays import Floats, Ints, TripArrays
from snowroute.fleet.effort import Deadline
from snowroute.fleet.links import (
    Cut,
    chain_count,
    cut_moments,
    exchange_tails,
    without_one_chain,
)

_FRUITLESS_ROUNDS = 40
_TRIES_A_ROUND = 3


def fewer_chains(
    trips: TripArrays, links: Ints, bound: int, rng: np.random.Generator, deadline: Deadline
) -> Ints:
    """Remove chains by augmenting paths, and loosen the links whenever none is found."""
    fruitless = 0
    while chain_count(links) > bound and not deadline.passed():
        tries = (without_one_chain(trips, links, rng) for _ in range(_TRIES_A_ROUND))
        fewer = next((found for found in tries if found is not None), None)
        if fewer is not None:
            links, fruitless = fewer, 0
        elif fruitless == _FRUITLESS_ROUNDS:
            break
        else:
            links, fruitless = _loosened(trips, links, rng), fruitless + 1
    return links


def _loosened(trips: TripArrays, links: Ints, rng: np.random.Generator) -> Ints:
    """Exchange tails through the day for more slack, with enough chance to wander."""
    wide = max(1.0, (trips.latest - trips.earliest).max())
    noise = rng.choice([0.1, 0.5, 2.0])

    def tightness(_: Cut, slack: Floats) -> Floats:
        return np.maximum(1 - slack / (2 * wide), 0) + noise * rng.random(slack.shape)

    for moment in cut_moments(trips, links, rng):
        links = exchange_tails(trips, links, moment, tightness, rng)
    return links
