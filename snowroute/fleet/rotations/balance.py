"""What a timetable needs before it can repeat: as many arrivals as departures everywhere."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial

from snowroute.chains import Trip
from snowroute.common.phrases import listed
from snowroute.errors import InputError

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
