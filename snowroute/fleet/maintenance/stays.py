"""A stay at home for every vehicle, daily where possible and at least every second day.

The fleet stays as it is. Each block is followed, the next day, by the block that `following` names.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from snowroute.chains import Chain, ChainRule
from snowroute.errors import InputError
from snowroute.files.tables import DAY
from snowroute.fleet.deadheads.times import deadhead_seconds
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.maintenance.detours import best_detours, with_detour
from snowroute.fleet.maintenance.exact_gaps import better_gaps
from snowroute.fleet.maintenance.nights import link_overnight
from snowroute.fleet.maintenance.swapping import Swapper, count_gaps, gap_between, link_greedily
from snowroute.fleet.rules import FleetRules

MAX_VEHICLES = 3_000  # a larger fleet is refused: the nights need a table of all pairs of blocks
_FRUITLESS_SWEEPS = 60
_RANK = attrgetter("faults", "deadhead")


@dataclass(frozen=True)
class Upkeep:
    """How well a schedule that repeats daily is maintained. Blocks are given by their number."""

    # For each block, the start and end in seconds of its gaps, the night after it included.
    stays: list[list[tuple[int, int]]]
    overdue: list[int]  # blocks without a gap, that are followed by another such
    late: list[int]  # blocks that end too late for the one that follows
    moved: list[int]  # blocks whose vehicle must go to another terminal, in a time that is unknown

    @property
    def daily(self) -> int:
        """The number of blocks that have a gap."""
        return sum(map(bool, self.stays))

    @property
    def met(self) -> bool:
        """Whether the two-day rule holds, with every vehicle in time for its next block."""
        return not self.overdue and not self.late

    def faults(self) -> tuple[int, int, int, int]:
        """How many blocks are late, moved, overdue and without a gap: the worst fault first."""
        return len(self.late), len(self.moved), len(self.overdue), len(self.stays) - self.daily


def review(blocks: Sequence[Chain], following: Sequence[int], rules: FleetRules) -> Upkeep:
    """Find the gaps and faults of `blocks`, when block k is followed by block `following[k]`."""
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
    chains: Sequence[Chain], rules: FleetRules, deadline: Deadline
) -> tuple[list[Chain], list[int], bool]:
    """Blocks of the same trips with the gaps well spread, and the block that follows each.

    The flag says that the two-day rule is proven to be out of reach at these times.
    """
    if len(chains) > MAX_VEHICLES:
        raise InputError(
            f"Maintenance is planned for one depot's fleet, of up to {MAX_VEHICLES:,} vehicles, "
            f"and this one has {len(chains):,}. Choose the depot's routes with --route."
        )
    if rules.garages:  # every vehicle is in one each night, so the links may stay as they are
        return *_Days.of(chains, rules)[1:3], False
    given = [_lingering(chain, rules) for chain in chains]
    greedy = link_greedily(given, rules)
    unavoidable = max(0, len(given) - sum(count_gaps(chain, rules) for chain in greedy))
    best = min(_Days.of(given, rules), _Days.of(greedy, rules), key=_RANK)

    def may_improve() -> bool:
        late, _, overdue, neglected = best.faults
        return unavoidable < len(given) and bool(late or overdue or neglected > unavoidable)

    swapper, fruitless = Swapper(greedy, rules, random.Random(rules.seed)), 0
    while may_improve() and fruitless < _FRUITLESS_SWEEPS and not deadline.passed():
        swapper.sweep()
        swapped = _Days.of(swapper.chains, rules)
        fruitless = 0 if swapped.faults < best.faults else fruitless + 1
        best = min(best, swapped, key=_RANK)
    out_of_reach = False
    if may_improve() and rules.exact and not rules.deadheads and not rules.period:
        found, out_of_reach = better_gaps(given, best.faults[2:], rules, deadline.share(0.5))
        best = min(best, _Days.of(found, rules), key=_RANK) if found else best
    if rules.chain_rule is ChainRule.HOLLOW:
        swapper = Swapper(best.chains, rules, random.Random(rules.seed))
        while not deadline.passed() and swapper.regroup_lines():
            pass
        best = min(_Days.of(swapper.chains, rules), best, key=_RANK)
    if rules.deadheads:
        # A gap by day leaves the vehicle free to take any block tomorrow.
        by_day = [c if count_gaps(c, rules) else with_detour(c, rules) for c in best.chains]
        best = min(best, _Days.of(by_day, rules), key=_RANK)
        solved = best_detours(given, rules, deadline) if rules.exact and any(best.faults) else None
        if solved:
            faults = review(solved.blocks, solved.following, rules).faults()
            if faults < best.faults:
                best = best._replace(blocks=solved.blocks, following=solved.following)
            out_of_reach = solved.proven and not any(faults[:2]) and faults[2] > 0
    return best.blocks, best.following, out_of_reach


class _Days(NamedTuple):
    """Chains, the blocks that they make once the nights are added, and how those fare."""

    chains: list[Chain]
    blocks: list[Chain]
    following: list[int]
    faults: tuple[int, int, int, int]
    deadhead: int

    @classmethod
    def of(cls, chains: Sequence[Chain], rules: FleetRules) -> "_Days":
        blocks, following = link_overnight(chains, rules)
        upkeep = review(blocks, following, rules)
        if rules.deadheads and upkeep.daily < len(blocks):
            days = zip(blocks, upkeep.stays, strict=True)
            blocks = [block if stays else with_detour(block, rules) for block, stays in days]
            upkeep = review(blocks, following, rules)
        return cls(list(chains), blocks, following, upkeep.faults(), deadhead_seconds(blocks))


def _lingering(chain: Chain, rules: FleetRules) -> Chain:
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
