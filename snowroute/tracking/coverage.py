"""Each required road's passes and waits, against its class's deadline or cycle."""

import math

import numpy as np
import pandas as pd

from snowroute.scenario import Rules

ON_TIME, LATE, TOO_FEW, NOT_REACHED = "served", "late", "too few passes", "not reached"

_LEAST_SHARE = 0.8  # of a piece, for a pass
_SLACK_METRES = 20  # or all but so many metres, and at least half
_VISIT_SECONDS = 600  # parts of a piece that one truck drives within this time add up


def passes_of(legs: pd.DataFrame, piece_metres: np.ndarray) -> pd.DataFrame:
    """A row for each time that a truck drove a whole piece, or nearly, in order of time.

    The columns are `truck`, `piece`, `forward`, `working` and `time`, at which it ended.
    """
    metres = piece_metres[legs["piece"].to_numpy()]
    enough = np.minimum(_LEAST_SHARE * metres, np.maximum(metres - _SLACK_METRES, metres / 2))
    legs = pd.DataFrame(legs).assign(enough=enough, time=legs["end"])
    is_pass = legs["metres"] >= enough
    # A truck that backs up, or whose fixes fail for a while, drives a piece in several parts.
    visits: dict[tuple[object, ...], list[tuple[float, float, float]]] = {}
    for leg in legs[~is_pass].itertuples():
        parts = visits.setdefault((leg.truck, leg.piece, leg.forward, leg.working == 0), [])
        if parts and leg.start - parts[-1][2] > _VISIT_SECONDS:
            parts.clear()
        parts.append((leg.from_metres, leg.to_metres, leg.end))
        if _covered(parts) >= leg.enough:
            is_pass[leg.Index] = True
            parts.clear()
    passes = legs.loc[is_pass, ["truck", "piece", "forward", "working", "time"]]
    return passes.sort_values("time", kind="stable")


def _covered(parts: list[tuple[float, float, float]]) -> float:
    metres = reached = 0.0
    for first, last, _ in sorted(parts):
        metres += max(last - max(first, reached), 0)
        reached = max(reached, last)
    return metres


def coverage_of(
    roads: pd.DataFrame, passes: pd.DataFrame, rules: Rules, start: float, end: float
) -> pd.DataFrame:
    """A row for each required direction of each piece of a plan's layer `roads`.

    `start` and `end` are the storm's, and like `first` and `last` in seconds since 1970. A drive
    with the blade up is no pass. Where either direction will do, one row counts both.
    """
    table = _required_directions(roads, rules)
    either = set(table.loc[table["direction"] == "either", "piece"])
    times: dict[tuple[int, bool], list[float]] = {}
    for made in passes[passes["working"] != 0].itertuples():
        times.setdefault((made.piece, made.forward or made.piece in either), []).append(made.time)
    rows = []
    for piece, direction, name, required in table[
        ["piece", "direction", "class", "required"]
    ].values:
        made, kind = times.get((piece, direction != "backward"), []), rules.classes[name]
        waits = _waits([at - start for at in made], end - start, kind.cycle, rules.storm)
        status = ON_TIME
        if not made:
            status = NOT_REACHED
        elif waits[0] > kind.deadline or max(waits) > kind.cycle:
            status = LATE
        elif len(made) < required:
            status = TOO_FEW
        first, last = (made[0], made[-1]) if made else (math.nan, math.nan)
        limits = (math.nan if math.isinf(x) else x / 60 for x in (kind.deadline, kind.cycle))
        rows.append((len(made), first, last, max(waits) / 60, *limits, status))
    names = ["passes", "first", "last", "longest_wait_min", "deadline_min", "cycle_min", "status"]
    return table.join(pd.DataFrame(rows, columns=names))


def _waits(made: list[float], until: float, cycle: float, storm: float) -> list[float]:
    """Seconds until the first pass, between passes and, under a cycle, until the storm's end."""
    if not made:
        return [max(until, 0)]
    marks = [max(at, 0) for at in made]
    if cycle < math.inf:
        until = min(until, storm or until)
        marks = [marks[0], *(at for at in marks[1:] if at < until), max(until, marks[0])]
    return [later - earlier for earlier, later in zip([0, *marks], marks, strict=False)]


def _required_directions(roads: pd.DataFrame, rules: Rules) -> pd.DataFrame:
    kinds = [rules.classes[name] for name in roads["class"]]
    either = np.array([kind.service == "either-direction" for kind in kinds])
    by_lane = np.array([kind.lanes != "single" for kind in kinds])
    windows = np.array([len(kind.windows) or 1 for kind in kinds])
    table = pd.DataFrame(roads[["piece", "road_id", "road_name", "class", "distance"]])
    sides = {
        "forward": (roads["forward"] & ~either, roads["lanes_forward"]),
        "backward": (roads["backward"] & ~either, roads["lanes_backward"]),
        "either": (either, roads[["lanes_forward", "lanes_backward"]].max(axis=1)),
    }
    wanted = roads["required"] & ~roads["closed"]
    directions = [
        table.assign(direction=name, required=np.where(by_lane, lanes, 1) * windows)[wanted & legal]
        for name, (legal, lanes) in sides.items()
    ]
    return pd.concat(directions).sort_values("piece", kind="stable", ignore_index=True)
