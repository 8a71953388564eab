"""Small tables that a scenario names, read into it so that a saved scenario stands alone."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from snowroute.common.arrays import Floats
from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables import DAY, HOUR, Row, column_key, is_table, parse_clock, read_table
from snowroute.scenario.consistency import MAX_SITES
from snowroute.scenario.schema import Scenario, SiteFile
from snowroute.scenario.validation import validated
from snowroute.scenario.values import MAX_PERIODS

_SITE_ALIASES = {
    "name": ("depot", "yard", "store", "site", "id"),
    "lon": ("longitude", "long", "lng", "x"),
    "lat": ("latitude", "y"),
}
_TIME_ALIASES = {"time": ("hour", "from", "start", "date_time")}
_DATE = re.compile(r"^.*\d\d,? (?=\d\d?:)")
_EXCEL_DATE = re.compile(r"\d{5}([.,]\d+)?")

_Keys = dict[str, Any]


def with_tables_read(scenario: Scenario, source: str) -> Scenario:
    """The scenario with its files of sites, banned turns, snowfall and speeds read into its keys.

    `source` is the scenario's file, for messages.
    """
    keys, storm = scenario.model_dump(), scenario.storm
    for section, file in (("depots", scenario.depots_from), ("stores", scenario.stores_from)):
        if file:
            keys[section] = _with_sites(keys[section], file, section)
            keys[f"{section}_from"] = None
    if scenario.turns.banned_file:
        keys["turns"]["banned"] += _banned_turns(scenario.turns.banned_file)
        keys["turns"]["banned_file"] = None
    if scenario.turns.turnarounds_file:
        keys["turns"]["turnarounds"] += _turnarounds(scenario.turns.turnarounds_file)
        keys["turns"]["turnarounds_file"] = None
    if sum(x is not None for x in (storm.snowfall, storm.forecast, storm.measured_speeds)) > 1:
        raise InputError(
            f"{source}: give only one of `storm.snowfall`, `storm.forecast` "
            "and `storm.measured_speeds`."
        )
    if storm.forecast:
        keys["storm"] |= {"snowfall": _forecast(storm.forecast, scenario.start), "forecast": None}
    if storm.measured_speeds:
        for name, key, speeds in _measured_speeds(storm.measured_speeds, scenario):
            keys["classes"][name][key] = speeds
        keys["storm"]["measured_speeds"] = None
    return validated(keys, source)


def sites_in(file: SiteFile, section: str) -> dict[str, _Keys]:
    """The keys of each of the file's depots or stores."""
    rows = _table_sites(file) if is_table(file.file) else _layer_sites(file, section)
    sites: dict[str, _Keys] = {}
    for name, lon, lat, trucks in rows:
        if name in sites:
            raise InputError(f"{file.file} has two sites called '{name}'. Rename one.")
        sites[name] = {"lon": lon, "lat": lat}
        if trucks is not None and section == "depots":
            if trucks < 0 or trucks % 1:
                raise InputError(f"{file.file}: '{name}' has {trucks} trucks. Give a whole number.")
            sites[name]["trucks"] = int(trucks)
    return sites


def _with_sites(stated: dict[str, _Keys], file: SiteFile, section: str) -> dict[str, _Keys]:
    """Keys that the scenario states for one of the file's sites win."""
    sites = sites_in(file, section)
    for name, own in stated.items():
        sites[name] = sites.get(name, {}) | {k: v for k, v in own.items() if v is not None}
    return sites


def _table_sites(file: SiteFile) -> Iterator[tuple[str, float, float, float | None]]:
    name, trucks = column_key(file.name or "name"), column_key(file.trucks or "trucks")
    aliases = {key: _SITE_ALIASES[key] for key in (name, "lon", "lat") if key in _SITE_ALIASES}
    required = [name, "lon", "lat"] + [trucks] * bool(file.trucks)
    for row in read_table(
        file.file, required, aliases, optional=[trucks], most_rows=MAX_SITES
    ).rows:
        lon, lat = row.number("lon"), row.number("lat")
        if file.crs:
            from snowroute.files.gis import to_degrees

            lon, lat = to_degrees(lon, lat, file.crs)
        yield row.text(name), lon, lat, row.number(trucks, 0) if row.get(trucks) else None


def _layer_sites(file: SiteFile, section: str) -> Iterator[tuple[str, float, float, float | None]]:
    from snowroute.files.gis import read_layer

    key = f"{section}_from"
    points = read_layer(file.file, "point", key, layer=file.layer, crs=file.crs)
    names = points.text(file.name or points.find("name", *_SITE_ALIASES["name"]), f"{key}.name")
    column = file.trucks or points.find("trucks")
    limits = points.numbers(column, f"{key}.trucks")
    for number, (name, shape, limit) in enumerate(
        zip(names, points.shapes, limits, strict=True), 1
    ):
        place = shape.centroid
        trucks = None if math.isnan(limit) else float(limit)
        yield name or f"{section[:-1]} {number}", round(place.x, 7), round(place.y, 7), trucks


def _banned_turns(path: Path) -> list[_Keys]:
    aliases = {"from_road": ("from", "from_id"), "to_road": ("to", "to_id"), "via": ("via_road",)}
    places = {key: _SITE_ALIASES[key] for key in ("lon", "lat")}
    turns = []
    for row in read_table(path, ["from_road", "to_road"], aliases | places, optional=["turn"]).rows:
        turn = re.sub(r"^u\W?(turn)?$", "u-turn", row.get("turn").lower())
        if turn not in ("", "left", "right", "straight", "u-turn"):
            raise row.error("turn", f"'{turn}' must be left, right, straight, u-turn or empty.")
        turns.append(
            {"from_road": row.text("from_road"), "to_road": row.text("to_road")}
            | {"via": [road.strip() for road in row.get("via").split("|") if road.strip()]}
            | {"turn": turn or None}
            | {key: row.number(key) for key in places if row.get(key)}
        )
    return turns


def _turnarounds(path: Path) -> list[_Keys]:
    if is_table(path):
        rows = read_table(path, ["lon", "lat"], _SITE_ALIASES).rows
        return [
            {"lon": row.number("lon"), "lat": row.number("lat"), "name": row.get("name")}
            for row in rows
        ]
    from snowroute.files.gis import read_layer

    key = "turns.turnarounds_file"
    points = read_layer(path, "point", key)
    names = points.text(points.find("name", *_SITE_ALIASES["name"]), key)
    return [
        {"lon": round(shape.centroid.x, 7), "lat": round(shape.centroid.y, 7), "name": name}
        for name, shape in zip(names, points.shapes, strict=True)
    ]


def _forecast(path: Path, start: str) -> list[float]:
    """Snowfall in each hour from the start. A row holds until the next; the last, for an hour."""
    aliases = _TIME_ALIASES | {"snowfall": ("snow", "rate", "inches", "cm")}
    rows = read_table(path, ["time", "snowfall"], aliases).rows
    if not rows:
        raise InputError(f"{path} has no rows. Give a `time` and a `snowfall` for each hour.")
    times = _seconds_from(start, rows)
    times = np.append(times, times[-1] + HOUR)
    if times[-1] <= 0:
        raise InputError(f"{path} ends before the scenario's start, {start}. Change one of them.")
    rates = np.array([row.number("snowfall", 0, 100) for row in rows])
    hours = np.arange(min(math.ceil(times[-1] / HOUR), MAX_PERIODS) + 1) * HOUR
    fallen = np.interp(hours, times, np.cumsum([0, *(rates * np.diff(times) / HOUR)]))
    return np.diff(fallen).round(6).tolist()


def _measured_speeds(path: Path, scenario: Scenario) -> Iterator[tuple[str, str, list[float]]]:
    """The mean speed in each period. A measurement holds until the next."""
    aliases = _TIME_ALIASES | {"service_speed": ("speed",), "deadhead_speed": ("deadhead",)}
    names = {name.casefold(): name for name in scenario.classes}
    by_class: dict[str, list[Row]] = {}
    for row in read_table(path, ["class", "time", "service_speed"], aliases).rows:
        name = row.text("class")
        if name.casefold() not in names:
            raise row.error("class", f"there is no class '{name}'.{did_you_mean(name, names)}")
        by_class.setdefault(names[name.casefold()], []).append(row)
    if not by_class:
        raise InputError(f"{path} has no rows. Give a `class`, `time` and `service_speed` in each.")
    period = scenario.period_minutes * 60
    for name, class_rows in by_class.items():
        for key in ("service_speed", "deadhead_speed"):
            if rows := [row for row in class_rows if row.get(key)]:
                speeds = np.array([row.number(key, 0.1) for row in rows])
                yield name, key, _period_means(_seconds_from(scenario.start, rows), speeds, period)


def _period_means(times: Floats, speeds: Floats, period: float) -> list[float]:
    count = math.ceil(min(max(times[-1], 0) / period, MAX_PERIODS - 1)) + 1
    edges = np.arange(count + 1) * period
    knots = np.array([min(times[0], 0), *times[1:], max(edges[-1], times[-1] + 1)])
    driven = np.interp(edges, knots, np.cumsum([0, *(speeds * np.diff(knots))]))
    return (np.diff(driven) / period).round(6).tolist()


def _seconds_from(start: str, rows: list[Row]) -> Floats:
    """The rows' times, which run on past midnight, counted from the start that is nearest."""
    times: list[float] = []
    for row in rows:
        seconds = _clock(row)
        if times:
            step = (seconds - times[-1]) % DAY
            if not 0 < step <= DAY / 2:
                raise row.error("time", "times must rise from row to row, by 12 hours at most.")
            seconds = times[-1] + step
        times.append(seconds)
    lead = (parse_clock(start) - times[0]) % DAY  # how long before the start the table begins
    if lead - (times[-1] - times[0]) > DAY - lead:
        lead -= DAY
    return np.array(times) - times[0] - lead


def _clock(row: Row) -> float:
    """The time of day. A date before it is passed over, however it is spelt."""
    text = row.text("time")
    if _EXCEL_DATE.fullmatch(text):
        return round(row.number("time") % 1 * DAY)
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
        return moment.hour * HOUR + moment.minute * 60 + moment.second
    with suppress(ValueError):
        return parse_clock(_DATE.sub("", text))
    return row.clock("time")
