"""Which block each vehicle runs tomorrow, and where it spends the night."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from snowroute.chains import Chain, Trip
from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.files.tables import DAY
from snowroute.fleet.maintenance.detours import by_way_of_home
from snowroute.fleet.maintenance.swapping import gap_between
from snowroute.fleet.rules import FleetRules


def link_overnight(chains: Sequence[Chain], rules: FleetRules) -> tuple[list[Chain], list[int]]:
    """The blocks with the night's deadheads, by way of home where needed, and each one's next."""
    chains = sorted(chains, key=lambda chain: chain[0].depart)
    # Rows are today's blocks, and columns tomorrow's.
    ends, starts = [c[-1].destination for c in chains], [c[0].origin for c in chains]
    ready = np.array([[rules.ready(chain[-1])] for chain in chains])
    tomorrow = np.array([chain[0].depart + DAY for chain in chains])
    direct = _travel(ends, starts, rules)
    no_way = np.isinf(direct)  # the move is left to the user, and taken to be in time

    home = [rules.home or ""]
    inward, outward = _travel(ends, home, rules), _travel(home, starts, rules)
    home_at = np.where(
        [[end in home] for end in ends], [[c[-1].arrive] for c in chains], ready + inward
    )
    rested = np.maximum(ready, home_at + rules.maintenance)
    by_day = np.array([[any(gap_between(*pair, rules) for pair in pairwise(c))] for c in chains])
    by_night = ~by_day & (rested + np.where(no_way, 0, outward) <= tomorrow)
    driven = np.where(no_way, 0, np.where(by_night, inward + outward, direct))

    following = _assign(ready + driven > tomorrow, no_way, ~(by_day | by_night), driven)
    blocks = list(chains)
    for today, chosen in enumerate(following):
        if not no_way[today, chosen]:
            night = _night_trips(
                chains[today][-1], chains[chosen][0], by_night[today, chosen], rules
            )
            blocks[today] = chains[today] + night
    return blocks, following.tolist()


def _assign(late: Flags, no_way: Flags, neglected: Flags, driven: Floats) -> Ints:
    """Avoid, in order: lateness, unknown moves, two days without a gap, one day, and deadhead."""
    weight = len(late) + 1.0  # so that each fault outweighs all those of the next kind
    base = (late * weight + no_way) * weight**2 + neglected + driven / (weight * (driven.max() + 1))
    # Whether tomorrow's block has a gap hangs on its own night, so guess, and guess again.
    guess, tried = neglected.all(axis=1), []
    for _ in range(3):
        rows, following = linear_sum_assignment(base + weight * (neglected & guess))
        actual = neglected[rows, following]
        overdue = (actual & actual[following]).sum()
        tried.append((base[rows, following].sum() + weight * overdue, following))
        if (actual == guess).all():
            break
        guess = actual
    return min(tried, key=lambda attempt: attempt[0])[1]


def _travel(origins: list[str], destinations: list[str], rules: FleetRules) -> Floats:
    if times := rules.deadheads:
        rows, columns = [times.index[t] for t in origins], [times.index[t] for t in destinations]
        return times.seconds[np.ix_(rows, columns)]
    return np.where(np.array(origins)[:, None] == np.array(destinations), 0.0, np.inf)


def _night_trips(last: Trip, first: Trip, by_home: bool, rules: FleetRules) -> list[Trip]:
    if not rules.deadheads or not rules.home:
        return []
    if by_home:
        return by_way_of_home(last, first.origin, first.depart + DAY, rules) or []
    return rules.deadheads.legs(last.destination, first.origin, rules.ready(last))
