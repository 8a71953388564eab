"""Speed profiles, and the one rule that turns distance into time."""

from snowroute.common.arrays import Floats


def arrival_time(depart: float, metres: float, speeds: Floats, period: float) -> float:
    """The second at which a truck that leaves at second `depart` has driven `metres`.

    `speeds` holds metres a second for each period of `period` seconds from time zero; the last
    holds from then on. The truck changes speed at the moment a period ends, even in mid-road,
    so leaving later never means arriving earlier. Numba compiles this same function.
    """
    last = len(speeds) - 1
    index = min(int(max(depart, 0.0) / period), last)
    clock = depart
    while index < last:
        period_end = (index + 1) * period
        reach = (period_end - clock) * speeds[index]
        if reach >= metres:
            break
        metres -= reach
        clock = period_end
        index += 1
    return clock + metres / speeds[index]
