"""A stay at home for every vehicle, daily where possible and at least every second day.

The fleet stays as it is. Each block is followed, the next day, by the block that `following` names.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from snowroute.chains import Chain
from snowroute.errors import InputError
from snowroute.fleet.effort import Deadline
from snowroute.fleet.nights import link_overnight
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
    given = [_lingering(chain, rules) for chain in chains]
    chains = link_greedily(given, rules)
    gaps = sum(count_gaps(chain, rules) for chain in chains)
    swapper = Swapper(chains, rules, random.Random(rules.seed))
    # Linking anew mixes the routes, so the given chains win a tie.
    starts = (link_overnight(start, rules) for start in (given, chains))
    best = min(starts, key=lambda linked: review(*linked, rules).faults())
    best_faults, fruitless = review(*best, rules).faults(), 0
    while fruitless < _FRUITLESS_SWEEPS and not deadline.passed():
        late, _, overdue, neglected = best_faults
        if not gaps or (not late and not overdue and neglected <= max(0, len(chains) - gaps)):
            break
        swapper.sweep()
        linked = link_overnight(swapper.chains, rules)
        faults, fruitless = review(*linked, rules).faults(), fruitless + 1
        if faults < best_faults:
            best, best_faults, fruitless = linked, faults, 0
    return best


def _lingering(chain: Chain, rules: Rules) -> Chain:
    """Without the night's deadheads, and waiting at home before any deadhead from there."""
    result = list(chain)
    while result[-1].kind == "deadhead":
        result.pop()
    for place, trip in enumerate(result):
        if trip.kind == "deadhead" and trip.origin == rules.home:
            end = next(k for k in range(place, len(result)) if result[k].kind == "service")
            spare = result[end].depart - result[end - 1].arrive
            result[place:end] = [leg.shifted(spare) for leg in result[place:end]]
    return result
