"""Snowfall by the hour from a forecast, and speeds by the period from measurements."""

import logging
import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from snowroute.common.arrays import Floats
from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables import HOUR, Row, Table, read_table
from snowroute.files.tables.measures import conversion, parse_unit
from snowroute.scenario.schema import Scenario
from snowroute.scenario.storm_tables.time_cells import TIME_ALIASES
from snowroute.scenario.storm_tables.timeline import seconds_from_start
from snowroute.scenario.units import units_of
from snowroute.scenario.values import MAX_PERIODS

log = logging.getLogger(__name__)

_SNOWFALL_ALIASES = (
    *("snow", "rate", "inches", "cm", "snowfall_rate", "snow_rate"),
    *("snowfall_amount", "snow_amount", "new_snow", "hourly_snowfall"),
    *("neige", "schneefall", "neuschnee", "nieve"),
)
_SPEED_ALIASES = {"service_speed": ("speed", "service"), "deadhead_speed": ("deadhead",)}
# What `snowroute track` adds on the samples behind its speeds.
_SAMPLE_COLUMNS = [
    f"{kind}_{figure}"
    for kind in ("service", "deadhead")
    for figure in ("basis", "count", "minutes", "spread")
]
_TRACE = re.compile(r"(t|tr|trace)\.?|< ?0?[.,]\d+.{0,6}")  # too little to measure
_DEPTH_IN_A_TITLE = re.compile(r"\b(inches|centimet(?:re|er)s|millimet(?:re|er)s|cm|mm)\b(?![/:-])")
_SHIFT_MINUTES = 12 * 60  # how long trucks are taken to be out, where routes have no limit


def forecast_rates(path: Path, scenario: Scenario) -> list[float]:
    """Snowfall in each hour from the start, in the scenario's unit of depth.

    A row holds until the next; the last, for an hour.
    """
    unit = f"{units_of(scenario).depth}/h"
    aliases = TIME_ALIASES | {"snowfall": _SNOWFALL_ALIASES, "unit": ("units",)}
    table = read_table(path, ["time", "snowfall"], aliases, units={"snowfall": unit})
    if not table.rows:
        raise InputError(f"{path} has no rows. Give a `time` and a `snowfall` for each hour.")
    _take_unit_from_title(table)
    rates = np.array([_snowfall(row) for row in table.rows])
    working = (scenario.max_route_minutes or _SHIFT_MINUTES) * 60

    def snows(times: Floats) -> bool:
        return bool(_fallen(times, rates, np.array([0, working]))[0] > 0)

    (times,) = seconds_from_start(table, [table.rows], scenario, snows)
    end = times.max() + HOUR
    if end <= 0:
        raise InputError(
            f"{path} ends before the scenario's start, {scenario.start}. Change one of them."
        )
    stated = parse_unit(table.remarks.get("snowfall", ""))
    if stated and stated.kind == "length" and (abs(np.diff(times)) != HOUR).any():
        log.warning(
            "%s: the rows are not an hour apart, yet '%s' is read as the fall in each hour. If it "
            "is that in 3 hours, say, head it 'snowfall (%s/3h)'.",
            table.name,
            table.headings["snowfall"],
            table.remarks["snowfall"],
        )
    if rates.any() and not snows(times):
        log.warning(
            "%s has no snow in the %g hours from %s, so the roads are bare. Check `start` and "
            "`storm.date`.",
            table.name,
            round(working / HOUR, 1),
            scenario.start,
        )
    hours = np.arange(min(math.ceil(end / HOUR), MAX_PERIODS) + 1) * float(HOUR)
    return _fallen(times, rates, hours).round(6).tolist()


def measured_speeds(path: Path, scenario: Scenario) -> Iterator[tuple[str, str, list[float]]]:
    """A class, its key and its mean speed in each period. A measurement holds until the next."""
    table = read_table(
        path,
        ["class", "time", "service_speed"],
        TIME_ALIASES | _SPEED_ALIASES | {"class": ("road_class",)},
        optional=["unit", *_SAMPLE_COLUMNS],
        units=dict.fromkeys(_SPEED_ALIASES, units_of(scenario).speed),
    )
    if not table.rows:
        raise InputError(f"{path} has no rows. Give a `class`, `time` and `service_speed` in each.")
    names = {name.casefold(): name for name in scenario.classes}
    series: dict[tuple[str, str], list[Row]] = {}
    for row in table.rows:
        name = row.text("class")
        if name.casefold() not in names:
            raise row.error("class", f"there is no class '{name}'.{did_you_mean(name, names)}")
        for key in filter(row.get, _SPEED_ALIASES):
            series.setdefault((names[name.casefold()], key), []).append(row)
    if not series:
        return
    all_times = seconds_from_start(table, list(series.values()), scenario)
    for ((name, key), rows), times in zip(series.items(), all_times, strict=True):
        speeds, order = np.array([_figure(row, key, 0.1) for row in rows]), np.argsort(times)
        yield name, key, _period_means(times[order], speeds[order], scenario.period_minutes * 60)


def _take_unit_from_title(table: Table) -> None:
    """A title such as "Snowfall in inches" counts where the heading states no unit."""
    depths = set(_DEPTH_IN_A_TITLE.findall(table.title.casefold()))
    if len(depths) == 1 and not (table.remarks.get("snowfall") or "unit" in table.headings):
        table.remarks["snowfall"] = depths.pop()
        log.info(
            "%s: snowfall is read in %s, as its title says.", table.name, table.remarks["snowfall"]
        )


def _figure(row: Row, key: str, low: float, high: float = math.inf) -> float:
    """In the scenario's unit. The column `unit` counts where neither heading nor cell has one."""
    stated = row.table.remarks.get(key) or any(map(str.isalpha, row.get(key)))
    stated = stated or row.get(key).endswith('"')
    unit, wanted = row.get("unit"), row.table.units[key]
    factor = 1 if stated or not unit else conversion(unit, wanted)
    if factor is None:
        log.warning("%s", row.error("unit", f"'{unit}' is no known unit, and is read as {wanted}."))
    return row.number(key, low, high) * (factor or 1)


def _snowfall(row: Row) -> float:
    trace = _TRACE.fullmatch(row.get("snowfall").casefold())
    return 0.0 if trace else _figure(row, "snowfall", 0, 100)


def _fallen(times: Floats, rates: Floats, edges: Floats) -> Floats:
    """The depth that falls between each two `edges`, which like `times` are in seconds."""
    order = np.argsort(times)
    knots = np.append(times[order], times.max() + HOUR)
    return np.diff(np.interp(edges, knots, np.cumsum([0, *(rates[order] * np.diff(knots) / HOUR)])))


def _period_means(times: Floats, speeds: Floats, period: float) -> list[float]:
    count = math.ceil(min(max(times[-1], 0) / period, MAX_PERIODS - 1)) + 1
    edges = np.arange(count + 1) * period
    knots = np.array([min(times[0], 0), *times[1:], max(edges[-1], times[-1] + 1)])
    driven = np.interp(edges, knots, np.cumsum([0, *(speeds * np.diff(knots))]))
    return (np.diff(driven) / period).round(6).tolist()
