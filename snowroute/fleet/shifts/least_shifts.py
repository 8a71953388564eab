"""Moving as few trips as little as possible, once the size of the fleet is settled."""

import numpy as np

from snowroute.common.arrays import Floats, Ints
from snowroute.fleet.arrays import TripArrays
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.shifts.links import (
    NONE,
    Cut,
    ShiftWindows,
    chain_count,
    cut_moments,
    exchange_tails,
    paths_of,
    windows,
    without_one_chain,
)

_MOVE_COST = 1e9  # in seconds of shift: one more trip moved outweighs any number of them
_FRUITLESS_ROUNDS = 6


def shift_cost(shifts: Floats) -> Floats:
    """A price for each shift in seconds, by which fewer trips moved always beats fewer seconds."""
    return np.abs(shifts) + _MOVE_COST * (shifts != 0)


def best_shifts(trips: TripArrays, links: Ints) -> Floats:
    """Each trip's shift in seconds: exactly the fewest, then the smallest, that `links` allow."""
    shifts = np.zeros(len(trips))
    spare = trips.depart[links] - trips.depart - trips.spacing(np.arange(len(trips)), links)
    for path in paths_of(links):
        gaps = spare[path[:-1]]
        if len(gaps) and gaps.min() < 0:
            shifts[path] = _chain_shifts(trips, np.array(path), gaps)
    return shifts


def _chain_shifts(trips: TripArrays, path: Ints, gaps: Floats) -> Floats:
    """Dynamic programming. A trip's shift plus the gaps before it must never fall along a chain,
    and at an optimum it is what it would be for some trip at its own time or at a limit."""
    unmoved = np.concatenate([[0], np.cumsum(gaps)])
    low, high = (unmoved + (limit - trips.depart)[path] for limit in (trips.earliest, trips.latest))
    levels = np.unique([low, unmoved, high])
    allowed = (low[:, None] <= levels) & (levels <= high[:, None])
    totals = np.where(allowed, shift_cost(levels - unmoved[:, None]), np.inf)
    for k in range(1, len(path)):
        totals[k] += np.minimum.accumulate(totals[k - 1])
    chosen, level = np.zeros(len(path)), len(levels) - 1
    for k in reversed(range(len(path))):
        level -= int(np.argmin(totals[k, level::-1]))  # on a tie, late: riders miss an early bus
        chosen[k] = levels[level]
    return chosen - unmoved


def relink_for_less_shift(
    trips: TripArrays, links: Ints, rng: np.random.Generator, deadline: Deadline
) -> Ints:
    """Links with no more chains that need fewer and smaller shifts."""

    def score(candidate: Ints) -> tuple[int, float]:
        return chain_count(candidate), float(shift_cost(best_shifts(trips, candidate)).sum())

    best, best_score, fruitless = links, score(links), 0
    while best_score[1] and fruitless < _FRUITLESS_ROUNDS and not deadline.passed():
        links = _ease_overlaps(trips, best, rng, deadline)
        links = _put_trips_back(trips, links, rng, deadline)
        new_score = score(links)
        fruitless = 0 if new_score < best_score else fruitless + 1
        if new_score <= best_score:
            best, best_score = links, new_score
    return best


def _ease_overlaps(
    trips: TripArrays, links: Ints, rng: np.random.Generator, deadline: Deadline
) -> Ints:
    """Exchange tails so that trips at their own times overlap less often, and by less."""

    def overlap_cost(cut: Cut) -> Floats:
        ready = (trips.depart + trips.duration)[cut.heads, None] + cut.deadhead
        overlap = np.maximum(ready - trips.depart[cut.tails], 0) * np.isfinite(cut.slack)
        return (overlap > 0) + 2 * overlap / trips.widest_window + 0.3 * rng.random(overlap.shape)

    for moment in cut_moments(trips, links, rng):
        if not deadline.passed():
            links = exchange_tails(trips, links, moment, overlap_cost, rng)
    return links


def _put_trips_back(
    trips: TripArrays, links: Ints, rng: np.random.Generator, deadline: Deadline
) -> Ints:
    """Return each shifted trip to its own time if the chains can be mended without new shifts."""
    moved = np.flatnonzero(best_shifts(trips, links))
    limits = ShiftWindows(trips.depart.copy(), trips.depart.copy())
    limits.earliest[moved], limits.latest[moved] = trips.earliest[moved], trips.latest[moved]
    for trip in rng.permutation(moved):
        if deadline.passed():
            break
        window = windows(trips, links, limits)
        broken = links.copy()
        if window.earliest[trip] > trips.depart[trip]:
            broken[links == trip] = NONE
        elif window.latest[trip] < trips.depart[trip]:
            broken[trip] = NONE
        limits.earliest[trip] = limits.latest[trip] = trips.depart[trip]
        if chain_count(broken) > chain_count(links):
            mended = without_one_chain(trips, broken, rng, limits)
            if mended is None:
                limits.earliest[trip], limits.latest[trip] = (
                    trips.earliest[trip],
                    trips.latest[trip],
                )
            else:
                links = mended
    return links
