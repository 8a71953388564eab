"""Speeds by class and period, from the steps between fixes. Stops are no part of any step."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowroute.files.tables import DAY, format_clock
from snowroute.scenario import Scenario, units_of

OWN, NEIGHBOURS, ALL_PERIODS, ASSUMED = "period", "three periods", "all periods", "assumed"
LEAST_SECONDS, LEAST_STEPS = 300, 5  # a sample with less driving, or fewer steps, is thin

_KINDS = {"service": 1, "deadhead": 0}
_UNTOLD = 2  # the kind of a step without a blade's state
_ROUNDS = 10
_NORMAL_QUARTILES = 1.349  # standard deviations from the lower to the upper
_LEAST_ROADS = 10  # for a spread


class MeasuredSpeeds(NamedTuple):
    """What the steps show of the speeds."""

    table: pd.DataFrame  # the rows of speeds.csv; docs/tracking.md defines the columns
    spread: float | None  # the standard deviation of the logarithm of a road's speed, for `[risk]`


def measure_speeds(
    steps: pd.DataFrame, roads: pd.DataFrame, scenario: Scenario, start: float, start_clock: float
) -> MeasuredSpeeds:
    """The speeds of `Matched.steps`, on a plan's layer `roads`.

    Periods count from the instant `start`, when the clock showed `start_clock` seconds after
    midnight. The days of a longer log are pooled by the time of day.
    """
    units, period = units_of(scenario), min(scenario.period_minutes * 60, DAY / 2)
    parts = _timed_parts(steps, roads, start, period)
    samples = parts.groupby(["class", "kind", "step"], as_index=False).agg(
        period=("period", "first"), metres=("metres", "sum"), seconds=("seconds", "sum")
    )
    periods = range(int(parts["period"].max()) + 1 if len(parts) else 0)
    tables = []
    for name, road_class in scenario.classes.items():
        own = samples[samples["class"] == name]
        if own.empty:
            continue
        clocks = [
            format_clock((start_clock + k * period) % DAY).removesuffix(":00") for k in periods
        ]
        table = pd.DataFrame({"class": name, "time": clocks})
        for kind, code in _KINDS.items():
            told = own[own["kind"] == code]
            untold = own[own["kind"] == _UNTOLD]
            sample = untold if _is_thin(*_totals(told)[1:]) and len(untold) > len(told) else told
            figures = _by_period(sample, len(periods))
            figures["speed"] = (figures["speed"] / units.metres_per_second).round(1).clip(lower=0.1)
            table = table.join(figures.add_prefix(f"{kind}_"))
        if road_class.service == "none":
            table["service_speed"] = table["service_speed"].fillna(table["deadhead_speed"])
        tables.append(table.assign(unit=units.speed))
    details = [f"{kind}_{x}" for kind in _KINDS for x in ("basis", "count", "minutes", "spread")]
    columns = ["class", "time", "service_speed", "deadhead_speed", "unit", *details]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)
    return MeasuredSpeeds(table[columns], _spread_among_roads(parts, roads))


def _timed_parts(
    steps: pd.DataFrame, roads: pd.DataFrame, start: float, period: float
) -> pd.DataFrame:
    """The steps' parts, each with its own `seconds`.

    A step over roads of several classes shares its time by their speeds, which depend on those
    shares in turn.
    """
    parts = steps[(steps["working"] != -1) & (steps["metres"] != 0)]
    elapsed = (parts["start"] + parts["seconds"] / 2 - start).clip(lower=0)
    parts = parts.assign(
        **{"class": roads["class"].to_numpy()[parts["piece"].to_numpy()]},
        kind=parts["working"].fillna(_UNTOLD),
        day=elapsed // DAY,
        period=(elapsed % DAY // period).astype(int),
    )
    group, step = (
        parts.groupby(["class", "kind", "period"]).ngroup().to_numpy(int),
        parts["step"].to_numpy(),
    )
    metres, whole = parts["metres"].abs().to_numpy(), parts["seconds"].to_numpy()
    pace = np.ones(len(parts))
    for _ in range(_ROUNDS):
        seconds = whole * metres * pace / np.bincount(step, metres * pace)[step]
        pace = np.bincount(group, seconds)[group] / np.bincount(group, metres)[group]
    return parts.assign(seconds=seconds)


def _totals(sample: pd.DataFrame) -> tuple[float, float, int]:
    return sample["metres"].sum(), sample["seconds"].sum(), len(sample)


def _is_thin(seconds: float, count: float) -> bool:
    return seconds < LEAST_SECONDS or count < LEAST_STEPS


def _by_period(sample: pd.DataFrame, periods: int) -> pd.DataFrame:
    """Each period's metres a second, from the finest sample that is not thin, and its counts."""
    sums = np.array(
        [np.bincount(sample["period"], w, periods) for w in (sample["metres"], sample["seconds"])]
        + [np.bincount(sample["period"], minlength=periods)]
    )
    moving = sample[sample["metres"] > 0]
    logs = np.log(moving["metres"] / moving["seconds"]).groupby(moving["period"])
    # From the quartiles, since a step at a crawl has a huge logarithm.
    spreads = (logs.quantile(0.75) - logs.quantile(0.25)) / _NORMAL_QUARTILES
    rows = []
    for k in range(periods):
        windows = {OWN: (k, k + 1), NEIGHBOURS: (max(k - 1, 0), k + 2), ALL_PERIODS: (0, periods)}
        speed, basis = math.nan, ASSUMED
        for name, (first, end) in windows.items():
            metres, seconds, count = sums[:, first:end].sum(axis=1)
            if not _is_thin(seconds, count):
                speed, basis = metres / seconds, name
                break
        spread = spreads.get(k, math.nan) if sums[2, k] >= LEAST_STEPS else math.nan
        rows.append((speed, basis, int(sums[2, k]), round(sums[1, k] / 60, 1), round(spread, 2)))
    return pd.DataFrame(rows, columns=["speed", "basis", "count", "minutes", "spread"])


def _log_spread(values: pd.Series, weights: pd.Series) -> float:
    logs = np.log(values)
    return math.sqrt(np.average((logs - np.average(logs, weights=weights)) ** 2, weights=weights))


def _spread_among_roads(parts: pd.DataFrame, roads: pd.DataFrame) -> float | None:
    """How far a road's speed on one day differs from its class's in the same periods.

    Roads go by name, as `snowroute risk` draws them.
    """
    cells = parts.groupby(["class", "kind", "period"])[["metres", "seconds"]].transform("sum")
    names = roads["road_name"].where(roads["road_name"] != "", roads["road_id"]).to_numpy()
    parts = parts.assign(
        road=names[parts["piece"].to_numpy()],
        usual=parts["metres"] * cells["seconds"] / cells["metres"],
    )
    visits = parts.groupby(["road", "day"]).agg(
        usual=("usual", "sum"), seconds=("seconds", "sum"), count=("step", "nunique")
    )
    visits = visits[(visits["count"] >= LEAST_STEPS) & (visits["usual"] > 1)]
    if len(visits) < _LEAST_ROADS:
        return None
    return round(min(_log_spread(visits["usual"] / visits["seconds"], visits["usual"]), 1), 2)
