"""Generated timetables for the transit benchmarks. Times are whole minutes."""

import numpy as np

from snowroute.chains import Trip
from snowroute.fleet.deadheads.times import DeadheadTimes

GARAGES = {"West": (4, 9), "North": (13, 21), "East": (20, 6)}  # km from the corner


def generate(
    trips: int, terminals: int, seed: int, shift_minutes: int = 0
) -> tuple[list[Trip], DeadheadTimes]:
    """Out-and-back trips on random lines in a 25 km square, with a morning and an evening peak.

    The deadhead times also know the `GARAGES`.
    """
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 25, (terminals, 2))
    places = np.vstack([places, list(GARAGES.values())])
    kilometres = np.linalg.norm(places[:, None] - places, axis=2)
    hubs = max(2, terminals // 6)
    lines = [(int(rng.integers(min(hubs, end))), end) for end in range(1, terminals)]
    lines += [tuple(rng.choice(terminals, 2, replace=False)) for _ in range(terminals // 2)]
    shift, result = shift_minutes * 60, []
    while len(result) < trips:
        line = int(rng.integers(len(lines)))
        start, end = lines[line]
        hour = rng.choice([rng.normal(7.5, 1), rng.normal(16.5, 1.2), *rng.uniform(5, 21, 2)])
        depart, duration = round(hour * 60) * 60, round(12 + 2.5 * kilometres[start, end]) * 60
        for here, there in ((start, end), (end, start)):
            result.append(
                Trip(
                    str(len(result)),
                    f"T{here}",
                    depart,
                    f"T{there}",
                    depart + duration,
                    early=shift,
                    late=shift,
                    line=str(line),
                )
            )
            depart += duration + int(rng.integers(0, 45)) * 60
    names = [f"T{number}" for number in range(terminals)] + list(GARAGES)
    return result[:trips], DeadheadTimes(names, np.ceil(2 * kilometres) * 60, direct=True)
