"""The best blocks of a tiny timetable, by trying all. No solver code is used."""

import math
from itertools import pairwise, permutations, product

DAY = 86_400


def partitions(items):
    """Every way to split the items into groups, each of which keeps their order."""
    if not items:
        yield []
        return
    for groups in partitions(items[1:]):
        yield [(items[0],), *groups]
        for k, group in enumerate(groups):
            yield [*groups[:k], (items[0], *group), *groups[k + 1 :]]


def _way(rules, here, there):
    if rules.deadheads:
        return rules.deadheads.between(here, there)
    return 0 if here == there else math.inf


def _drive(block, garage, goes_home, rules):
    """Deadhead with the price of changes, the changes and the waiting; None if a rule is broken."""
    home, speed = garage and garage.terminal, rules.deadhead_speed
    empty = _way(rules, home, block[0].origin) if home else 0
    start, stretches = block[0].depart - empty, [empty * speed + block[0].metres]
    changes = waiting = 0
    for (a, b), by_garage in zip(pairwise(block), goes_home, strict=True):
        gap, rest = b.depart - a.arrive, rules.layovers.get(a.id, rules.layover)
        if by_garage:
            back, out = _way(rules, a.destination, home), _way(rules, home, b.origin)
            if rest + back + rules.garage_stay + out > gap:
                return None
            stretches[-1:] = stretches[-1] + back * speed, out * speed + b.metres
            empty, waiting = empty + back + out, waiting + rest
        else:
            way = _way(rules, a.destination, b.origin)
            if rules.allowed_links.get(a.id) == b.id and gap >= 0:
                way = min(way, gap) if way < math.inf else 0
            elif rest + way > gap:
                return None
            if gap - way > max(rest, rules.max_wait):
                return None
            stretches[-1] += way * speed + b.metres
            empty, waiting = empty + way, waiting + gap - way
        changes += a.line != b.line
    last = block[-1]
    back = _way(rules, last.destination, home) if home else 0
    end = last.arrive + (rules.layovers.get(last.id, rules.layover) + back if home else 0)
    stretches[-1] += back * speed
    if empty + back == math.inf or end - start > rules.max_span:
        return None
    if max(stretches) > rules.max_metres:
        return None
    return empty + back + changes * (rules.line_change_cost or 0), changes, waiting


def best_day(trips, rules):
    """The least vehicles, cost, changes and waiting, in that order; None if there are no blocks."""
    garages, known = rules.garages or [None], {}
    # A vehicle goes home between trips only where some rule may call for it.
    visits = rules.garages and min(rules.max_wait, rules.max_metres) < math.inf

    def best_of(block, garage):
        if (block, garage) not in known:
            choices = product([False, True] if visits else [False], repeat=len(block) - 1)
            ways = filter(None, (_drive(block, garage, choice, rules) for choice in choices))
            mixed = len({trip.pool for trip in block}) > 1
            barred = garage and garage.pools is not None and block[0].pool not in garage.pools
            known[block, garage] = None if mixed or barred else min(ways, default=None)
        return known[block, garage]

    scores = []
    for blocks in partitions(sorted(trips, key=lambda trip: trip.depart)):
        able = [[garage for garage in garages if best_of(block, garage)] for block in blocks]
        for homes in product(*able):
            if all(homes.count(garage) <= garage.capacity for garage in rules.garages):
                totals = zip(*map(best_of, blocks, homes), strict=True)
                scores.append((len(blocks), *map(sum, totals)))
    return min(scores, default=None)


def fewest_twins(trips, rules):
    """The fewest periods in which one vehicle runs every trip once; infinite if it cannot."""
    best = math.inf
    for others in permutations(trips[1:]):
        total = 0
        for a, b in pairwise([trips[0], *others, trips[0]]):
            busy = a.duration + rules.layover + _way(rules, a.destination, b.origin)
            total += busy + (b.depart - a.depart - busy) % rules.period if busy < math.inf else busy
        best = min(best, total / rules.period)
    return best


def best_upkeep(trips, rules, vehicles):
    """With so many vehicles, all in time: the fewest overdue, and then the fewest with no gap.

    None if they cannot all be in time for the next day.
    """

    def fits(a, b, later=0):
        return a.arrive + _way(rules, a.destination, b.origin) <= b.depart + later

    def has_gap(a, b, later=0):
        way = _way(rules, a.destination, rules.home) + _way(rules, rules.home, b.origin)
        return a.arrive + way + rules.maintenance <= b.depart + later

    scores = []
    for blocks in partitions(sorted(trips, key=lambda trip: trip.depart)):
        if len(blocks) != vehicles or not all(fits(*p) for b in blocks for p in pairwise(b)):
            continue
        by_day = [any(has_gap(*pair) for pair in pairwise(block)) for block in blocks]
        for following in permutations(range(vehicles)):
            nights = [(blocks[k][-1], blocks[then][0], DAY) for k, then in enumerate(following)]
            if all(fits(*night) for night in nights):
                lacks = [not (day or has_gap(*n)) for day, n in zip(by_day, nights, strict=True)]
                overdue = sum(lacks[k] and lacks[then] for k, then in enumerate(following))
                scores.append((overdue, sum(lacks)))
    return min(scores, default=None)
