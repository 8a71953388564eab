"""What schedulers judge blocks by, measured alike for ours and the agency's."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from snowroute.chains import Chain, Trip, most_at_once
from snowroute.fleet.deadheads.times import deadhead_seconds, hurried, line_changes
from snowroute.fleet.rules import FleetRules

_LONG_WAIT = 3600  # seconds, unless the rules set a longest wait


class BlockFigures(NamedTuple):
    """The totals of some blocks."""

    vehicles: int  # that the blocks need, which for an agency's may be fewer than the blocks
    platform_hours: float  # from each block's start to its end, less its time in a garage
    deadhead_minutes: float  # with pull-outs and pull-ins
    route_changes: int  # how often a vehicle's next trip is of another route
    long_waits: int  # between trips, outside a garage

    @classmethod
    def of(cls, blocks: Iterable[Chain], vehicles: int, rules: FleetRules) -> "BlockFigures":
        """The figures of blocks that hold all their empty trips."""
        blocks, longest = list(blocks), long_wait(rules)
        return cls(
            vehicles,
            round(sum(map(platform_seconds, blocks)) / 3600, 2),
            round(deadhead_seconds(blocks) / 60, 2),
            line_changes(blocks),
            sum(wait > longest for block in blocks for wait in waits(block)),
        )


def long_wait(rules: FleetRules) -> float:
    """The seconds over which a wait counts as long."""
    return rules.max_wait if rules.max_wait < math.inf else _LONG_WAIT


def waits(block: Chain) -> Iterator[int]:
    """The seconds that the vehicle stands outside a garage between each two service trips."""
    waited = None
    for before, after, seconds in _stands(block):
        waited = 0 if before.kind == "service" else waited
        if waited is not None:
            waited += seconds
            if after.kind == "service":
                yield waited


def platform_seconds(block: Chain) -> int:
    """The time for which the vehicle is out: on trips, empty or waiting."""
    return sum(trip.duration for trip in block) + sum(seconds for *_, seconds in _stands(block))


def _stands(block: Chain) -> Iterator[tuple[Trip, Trip, int]]:
    """Each two trips in a row, and the seconds between them outside a garage."""
    outside = True
    for before, after in pairwise(block):
        outside = before.kind != "pull-in" and (outside or before.kind == "pull-out")
        yield before, after, (after.depart - before.arrive) * outside


class AgencyBlocks:
    """Today's `blocks`, which hold service trips only, as the `rules` see them.

    `overlapping` has the ids of those that have two trips under way at once. `pieces` are the
    blocks with each of those split into as many as it needs vehicles.
    """

    def __init__(self, blocks: dict[str, Chain], rules: FleetRules) -> None:
        self.blocks, self._rules = blocks, rules
        split = {name: _without_overlaps(block) for name, block in blocks.items()}
        self.overlapping = [name for name, pieces in split.items() if len(pieces) > 1]
        self.pieces = [piece for pieces in split.values() for piece in pieces]

    def peak_blocks(self) -> int:
        """The most blocks, as the agency gives them, that are out at once."""
        return _most_out(self.blocks.values())

    def figures(self) -> BlockFigures:
        """With the deadheads that the rules' times give, from and to each one's nearest garage.

        The vehicles are the most that are in service at once, of each mode and agency.
        """
        pools: dict[str, list[Chain]] = {}
        for piece in self.pieces:
            pools.setdefault(piece[0].pool, []).append(piece)
        vehicles = sum(map(_most_out, pools.values()))
        return BlockFigures.of(map(self._driven, self.pieces), vehicles, self._rules)

    def faults(self, block: Chain) -> Counter[str]:
        """How many of a block's links the rules forbid, by the cause."""
        rules, times, causes = self._rules, self._rules.deadheads, Counter[str]()
        for before, after in pairwise(block):
            way = 0 if before.destination == after.origin else math.inf
            way = times.between(before.destination, after.origin) if times else way
            if after.id in (rules.linked.get(before.id), rules.allowed_links.get(before.id)):
                continue
            if before.arrive > after.depart:
                causes["overlap"] += 1
            elif before.pool != after.pool:
                causes["pool"] += 1
            elif before.arrive + way > after.depart:
                causes["deadhead"] += 1
            elif rules.ready(before) + way > after.depart:
                causes["layover"] += 1
        return causes

    def _driven(self, block: Chain) -> Chain:
        """A feed does not say when a vehicle goes home, so it does where ours would."""
        rules, times = self._rules, self._rules.deadheads
        first, last = block[0], block[-1]
        if times is None:
            return block

        def pull_out(home: str, trip: Trip) -> Trip:
            depart = trip.depart - int(times.between(home, trip.origin))
            return Trip("", home, depart, trip.origin, trip.depart, "pull-out")

        def pull_in(home: str, trip: Trip) -> Trip:
            arrive = trip.arrive + int(times.between(trip.destination, home))
            return Trip("", trip.destination, trip.arrive, home, arrive, "pull-in")

        def round_trip(home: str, before: Trip = last, after: Trip = first) -> float:
            return times.between(before.destination, home) + times.between(home, after.origin)

        homes = [garage.terminal for garage in rules.garages if garage.takes(first.pool)]
        home = min((h for h in homes if round_trip(h) < math.inf), key=round_trip, default=None)
        driven = [first]
        for before, after in pairwise(block):
            way, gap = hurried(before, after, times), after.depart - before.arrive
            is_long = gap - deadhead_seconds([way]) > rules.max_wait
            if home and is_long and round_trip(home, before, after) <= gap:
                way = [pull_in(home, before), pull_out(home, after)]
            driven += [*way, after]
        return [pull_out(home, first), *driven, pull_in(home, last)] if home else driven


def _most_out(blocks: Iterable[Chain]) -> int:
    return most_at_once((block[0].depart, max(trip.arrive for trip in block)) for block in blocks)


def _without_overlaps(block: Chain) -> list[Chain]:
    pieces: list[Chain] = []
    for trip in block:
        free = [piece for piece in pieces if piece[-1].arrive <= trip.depart]
        if free:
            min(free, key=lambda piece: piece[-1].destination != trip.origin).append(trip)
        else:
            pieces.append([trip])
    return pieces
