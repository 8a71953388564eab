"""What a timetable needs before it can repeat: balanced terminals, and ways between them."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from snowroute.chains import DeficitFunction, Trip
from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.fleet.deadheads.times import DeadheadTimes

_listed = partial(listed, most=40)


def require_balance(trips: Iterable[Trip], had_deadheads: bool, labels: Mapping[str, str]) -> None:
    """Refuse trips that would pile vehicles up at some terminals, period after period."""
    gain: Counter[str] = Counter()
    for trip in trips:
        gain[labels.get(trip.destination, trip.destination)] += 1
        gain[labels.get(trip.origin, trip.origin)] -= 1
    spare, short = +gain, -gain
    if not spare:
        return
    moves = Counter(zip(sorted(spare.elements()), sorted(short.elements()), strict=True))
    fix = (
        "The deadhead times given do not join these terminals; add the missing ones."
        if had_deadheads
        else "Add them as trips, or give deadhead times, and the best ones are put in."
    )
    raise InputError(
        "The timetable cannot repeat, for it is unbalanced. In each period more vehicles arrive "
        f"than leave at {_listed(f'{name} ({n})' for name, n in spare.most_common())}, and more "
        f"leave than arrive at {_listed(f'{name} ({n})' for name, n in short.most_common())}. "
        "These deadheads would balance it: "
        f"{_listed(f'{n} from {a} to {b}' for (a, b), n in moves.most_common())}. {fix}"
    )


def joining_deadheads(
    trips: Sequence[Trip], times: DeadheadTimes, period: int, centre: Collection[str]
) -> list[Trip]:
    """Round trips that join the graph of terminals, or each of its parts to the centre.

    The nearest terminals are joined first, and the vehicle goes when most stand idle.
    """
    parts = DisjointSet(times.terminals)
    for one, other in (*((t.origin, t.destination) for t in trips), *pairwise(centre)):
        parts.merge(one, other)
    added: list[Trip] = []
    there_and_back = times.seconds + times.seconds.T
    for pair in np.argsort(there_and_back, axis=None, kind="stable"):
        if parts.n_subsets == 1 or np.isinf(there_and_back.flat[pair]):
            break
        one, other = (times.terminals[k] for k in divmod(pair, len(times.terminals)))
        if parts.merge(one, other):
            idle = DeficitFunction(
                [trip.depart % period for trip in trips if trip.origin == one],
                [trip.arrive % period for trip in trips if trip.destination == one],
            )
            added += times.legs(one, other, min(idle.times, key=idle.at))
            # Even across the street the round takes time, or it would need no vehicle.
            added += times.legs(other, one, added[-1].arrive + 1)
    return added
