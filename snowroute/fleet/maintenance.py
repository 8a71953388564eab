"""A stay at home for every vehicle, daily where possible and at least every second day.

The fleet stays as it is. Each block is followed, the next day, by the block that `following` names.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from snowroute.chains import Chain, Trip
from snowroute.errors import InputError
from snowroute.fleet.arrays import Floats
from snowroute.fleet.effort import Deadline
from snowroute.fleet.rules import DAY, Rules
from snowroute.fleet.swapping import Swapper, count_gaps, gap_between, link_greedily

MAX_VEHICLES = 3_000
_FRUITLESS_SWEEPS = 60


@dataclass(frozen=True)
class Upkeep:
    """How a schedule that repeats daily fares. Numbers are places in its list of blocks."""

    stays: list[list[tuple[int, int]]]  # each block's gaps at home, the night after it included
    overdue: list[int]  # blocks without a gap, that are followed by another such
    late: list[int]  # blocks that end too late for the one that follows
    moved: list[int]  # blocks whose vehicle must go to another terminal, in a time that is unknown

    @property
    def daily(self) -> int:
        return sum(map(bool, self.stays))

    @property
    def met(self) -> bool:
        return not self.overdue and not self.late

    def faults(self) -> tuple[int, int, int, int]:
        return len(self.late), len(self.moved), len(self.overdue), len(self.stays) - self.daily


def review(blocks: Sequence[Chain], following: Sequence[int], rules: Rules) -> Upkeep:
    stays: list[list[tuple[int, int]]] = [[] for _ in blocks]
    late, moved = [], []
    for index, block in enumerate(blocks):
        if not block:
            continue
        idle, upcoming = [], following[index]
        while not blocks[upcoming]:
            idle.append(upcoming)
            upcoming = following[upcoming]
        first = blocks[upcoming][0].shifted(DAY * (len(idle) + 1))
        stays[index] = [
            (before.arrive, after.depart)
            for before, after in pairwise([*block, first])
            if gap_between(before, after, rules)
        ]
        for day in idle if block[-1].destination == rules.home else []:
            stays[day] = [(0, DAY)]
        if rules.ready(block[-1]) > first.depart:
            late.append(index)
        if block[-1].destination != first.origin:
            moved.append(index)
    overdue = [index for index, own in enumerate(stays) if not own and not stays[following[index]]]
    return Upkeep(stays, overdue, late, moved)


def maintain(
    chains: Sequence[Chain], rules: Rules, deadline: Deadline
) -> tuple[list[Chain], list[int]]:
    """Blocks of the same trips with the gaps well spread, and the block that follows each."""
    if len(chains) > MAX_VEHICLES:
        raise InputError(
            f"Maintenance is planned for one depot's fleet, of up to {MAX_VEHICLES:,} vehicles, "
            f"and this one has {len(chains):,}. Choose the depot's routes with --route."
        )
    chains = link_greedily([_lingering(chain, rules) for chain in chains], rules)
    gaps = sum(count_gaps(chain, rules) for chain in chains)
    swapper = Swapper(chains, rules, random.Random(rules.seed))
    best = _link_overnight(chains, rules)
    best_faults, fruitless = review(*best, rules).faults(), 0
    while fruitless < _FRUITLESS_SWEEPS and not deadline.passed():
        late, _, overdue, neglected = best_faults
        if not gaps or (not late and not overdue and neglected <= max(0, len(chains) - gaps)):
            break
        swapper.sweep()
        linked = _link_overnight(swapper.chains, rules)
        faults, fruitless = review(*linked, rules).faults(), fruitless + 1
        if faults < best_faults:
            best, best_faults, fruitless = linked, faults, 0
    return best


def _lingering(chain: Chain, rules: Rules) -> Chain:
    """A vehicle that is to deadhead away from home does its waiting at home."""
    result = list(chain)
    for place, trip in enumerate(chain):
        if trip.kind == "deadhead" and trip.origin == rules.home:
            end = next((k for k in range(place, len(chain)) if chain[k].kind == "service"), place)
            spare = chain[end].depart - chain[end - 1].arrive if end > place else 0
            result[place:end] = [leg.shifted(spare) for leg in chain[place:end]]
    return result


def _link_overnight(chains: Sequence[Chain], rules: Rules) -> tuple[list[Chain], list[int]]:
    """Assign tomorrow's blocks, and add the night's deadheads: by way of home where needed."""
    chains = sorted(chains, key=lambda chain: chain[0].depart)
    ends, starts = [c[-1].destination for c in chains], [c[0].origin for c in chains]
    arrive = np.array([[chain[-1].arrive] for chain in chains])
    ready = np.array([[rules.ready(chain[-1])] for chain in chains])
    tomorrow = np.array([chain[0].depart + DAY for chain in chains])

    direct = _travel(ends, starts, rules)
    unknown = np.isinf(direct)
    home = [rules.home or ""]
    inward, outward = _travel(ends, home, rules), _travel(home, starts, rules)
    is_home = np.array([[end == rules.home] for end in ends])
    rested = np.where(is_home, np.maximum(ready, arrive + rules.maintenance), ready + inward)
    rested += rules.maintenance * ~is_home
    in_day = np.array([[any(gap_between(*pair, rules) for pair in pairwise(c))] for c in chains])
    at_night = ~in_day & (rested + np.where(unknown, 0, outward) <= tomorrow)
    driven = np.where(unknown, 0, np.where(at_night, inward + outward, direct))
    neglected = ~(in_day | at_night)

    # Each kind of fault outweighs all those of the next kind.
    weight = len(chains) + 1.0
    base = ((ready + driven > tomorrow) * weight + unknown) * weight**2 + neglected
    base += driven / (weight * (driven.max() + 1))
    best, best_cost = np.arange(len(chains)), np.inf
    goes_without = neglected.all(axis=1)
    for _ in range(3):  # whether tomorrow's block has a gap hangs on its own night
        rows, following = linear_sum_assignment(base + weight * (neglected & goes_without))
        actual = neglected[rows, following]
        cost = base[rows, following].sum() + weight * (actual & actual[following]).sum()
        if cost < best_cost:
            best, best_cost = following, cost
        if (actual == goes_without).all():
            break
        goes_without = actual
    blocks = [
        chain + _night_trips(chain[-1], chains[nxt][0], bool(at_night[index, nxt]), rules)
        if not unknown[index, nxt]
        else chain
        for index, (chain, nxt) in enumerate(zip(chains, best, strict=True))
    ]
    return blocks, best.tolist()


def _travel(origins: list[str], destinations: list[str], rules: Rules) -> Floats:
    if times := rules.deadheads:
        rows, columns = [times.index[t] for t in origins], [times.index[t] for t in destinations]
        return times.seconds[np.ix_(rows, columns)]
    return np.where(np.array(origins)[:, None] == np.array(destinations), 0.0, np.inf)


def _night_trips(last: Trip, first: Trip, by_home: bool, rules: Rules) -> list[Trip]:
    if not rules.deadheads or not rules.home:
        return []
    if not by_home:
        return rules.deadheads.legs(last.destination, first.origin, rules.ready(last))
    inward = rules.deadheads.legs(last.destination, rules.home, rules.ready(last))
    at_home = (inward or [last])[-1]
    rested = max(rules.ready(at_home), at_home.arrive + rules.maintenance)
    return inward + rules.deadheads.legs(rules.home, first.origin, rested)
