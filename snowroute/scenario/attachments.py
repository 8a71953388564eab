"""Small tables that a scenario names, read into it so that a saved scenario stands alone."""

import logging
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.files.tables import Row, column_key, is_table, read_table
from snowroute.files.tables.measures import parse_unit
from snowroute.scenario.consistency import MAX_SITES, MAX_TURNAROUNDS
from snowroute.scenario.schema import Scenario, SiteFile
from snowroute.scenario.storm_tables import forecast_rates, measured_speeds
from snowroute.scenario.validation import validated

log = logging.getLogger(__name__)

_SITE_WORDS = ("depot", "yard", "store", "site", "id", "garage", "facility", "shed", "location")
_FIRST_NAME_HEADINGS = _SITE_WORDS[:5]  # snowroute 0.1.0 numbered the sites of other layers
_NAME_HEADINGS = (
    *(*_SITE_WORDS, *(f"{word}_name" for word in _SITE_WORDS), "title"),
    *("station", "station_name", "shop", "shop_name", "turnaround", "label", "description"),
    *("nom", "nombre", "nome", "nimi", "navn", "namn", "naam", "nazwa"),
)
_SITE_ALIASES = {"name": _NAME_HEADINGS}
_ABOUT_TRUCKS = re.compile("truck|plow|plough|vehicle|fleet", re.IGNORECASE)

_Keys = dict[str, Any]


def with_tables_read(scenario: Scenario, source: str) -> Scenario:
    """The scenario with its files of sites, banned turns, snowfall and speeds read into its keys.

    `source` is the scenario's file, for messages.
    """
    keys, storm = scenario.model_dump(), scenario.storm
    for section, file in (("depots", scenario.depots_from), ("stores", scenario.stores_from)):
        if file:
            mentioned = (
                *keys[section],
                *(scenario.today.depots.values() if scenario.today else ()),
            )
            by_number = any(re.fullmatch(rf"{section[:-1]} \d+", name) for name in mentioned)
            keys[section] = _merged(sites_in(file, section, by_number=by_number), keys[section])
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
    if storm.forecast or storm.measured_speeds:
        sited = validated(keys, source)  # the depots' place gives the time zone
        if storm.forecast:
            keys["storm"]["snowfall"] = forecast_rates(storm.forecast, sited)
        if storm.measured_speeds:
            for name, key, speeds in measured_speeds(storm.measured_speeds, sited):
                keys["classes"][name][key] = speeds
        keys["storm"] |= dict.fromkeys(("forecast", "measured_speeds"))
    return validated(keys, source)


def sites_in(file: SiteFile, section: str, *, by_number: bool = False) -> dict[str, _Keys]:
    """The keys of each of the file's depots or stores.

    `by_number` says that the scenario knows a layer's sites as "depot 1" and so on.
    """
    rows = (
        _table_sites(file, section)
        if is_table(file.file)
        else _layer_sites(file, section, by_number)
    )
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


def _merged(sites: dict[str, _Keys], stated: dict[str, _Keys]) -> dict[str, _Keys]:
    """Keys that the scenario states for one of the file's sites win."""
    for name, own in stated.items():
        sites[name] = sites.get(name, {}) | {k: v for k, v in own.items() if v is not None}
    return sites


def _table_sites(file: SiteFile, section: str) -> Iterator[tuple[str, float, float, float | None]]:
    name, trucks = column_key(file.name or "name"), column_key(file.trucks or "trucks")
    table = read_table(
        file.file,
        [name, "lon", "lat"] + [trucks] * bool(file.trucks),
        _SITE_ALIASES if name == "name" else None,
        optional=[trucks] * (section == "depots"),
        sheet=file.layer,
        most_rows=MAX_SITES,
    )
    for row in table.rows:
        lon, lat = _place(row, file.crs, f"{section}_from")
        yield row.text(name), lon, lat, row.number(trucks, 0) if row.get(trucks) else None


def _place(row: Row, crs: str | None, key: str) -> tuple[float, float]:
    """A row's longitude and latitude. `key` is the scenario's table that may state the `crs`."""
    x, y = row.number("lon"), row.number("lat")
    if crs:
        from snowroute.files.gis import to_degrees

        unit = parse_unit(row.table.remarks.get("lon", ""))
        return to_degrees(x, y, crs, unit.size if unit and unit.kind == "length" else None)
    _refuse_grid(
        row,
        f"name the file as `{key}.file` in the scenario, and its coordinate system as `{key}.crs`, "
        'such as "EPSG:2246"',
    )
    return x, y


def _refuse_grid(row: Row, fix: str) -> None:
    if max(abs(row.number("lon")), abs(row.number("lat"))) > 360:
        raise row.error(
            "lon",
            f"{row.get('lon')} and {row.get('lat')} are not degrees. If they are on a grid, {fix}.",
        )


def _layer_sites(
    file: SiteFile, section: str, by_number: bool
) -> Iterator[tuple[str, float, float, float | None]]:
    from snowroute.files.gis import read_layer

    key = f"{section}_from"
    points = read_layer(file.file, "point", key, layer=file.layer, crs=file.crs)
    heading = file.name or points.find("name", *_FIRST_NAME_HEADINGS)
    if not (heading or by_number):
        likely = filter(None, map(points.find, _NAME_HEADINGS))
        heading = next((c for c in likely if len(set(points.text(c))) == len(points)), None)
    names = points.text(heading, f"{key}.name")
    column = file.trucks or points.find("trucks")
    alike = [name for name in points.table.columns if _ABOUT_TRUCKS.search(name)]
    if alike and not column and section == "depots":
        hint = f"If it limits the trucks, name it in `{key}.trucks`."
        log.warning("%s: the column '%s' is not used. %s", file.file, alike[0], hint)
    limits = points.numbers(column, f"{key}.trucks")
    unread = np.isnan(limits) & (points.text(column) != "") & (section == "depots")
    points.warn_of(unread, f"{file.file.name}: depots with no number in '{column}' get no limit")
    for number, (name, shape, limit) in enumerate(
        zip(names, points.shapes, limits, strict=True), 1
    ):
        place = shape.centroid
        trucks = None if math.isnan(limit) else float(limit)
        yield name or f"{section[:-1]} {number}", round(place.x, 7), round(place.y, 7), trucks


def _banned_turns(path: Path) -> list[_Keys]:
    aliases = {"from_road": ("from", "from_id"), "to_road": ("to", "to_id"), "via": ("via_road",)}
    places = ("lon", "lat")
    turns = []
    for row in read_table(path, ["from_road", "to_road"], aliases, optional=["turn", *places]).rows:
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
    places = list(_table_turnarounds(path) if is_table(path) else _layer_turnarounds(path))
    if not places:
        log.warning("%s lists no turnaround.", path)
    return [{"name": name, "lon": lon, "lat": lat} for name, lon, lat in places]


def _table_turnarounds(path: Path) -> Iterator[tuple[str, float, float]]:
    for row in read_table(path, ["lon", "lat"], _SITE_ALIASES, most_rows=MAX_TURNAROUNDS).rows:
        _refuse_grid(
            row, "save the points as a layer with its coordinate system, such as a GeoPackage"
        )
        yield row.get("name"), row.number("lon", -180, 180), row.number("lat", -90, 90)


def _layer_turnarounds(path: Path) -> Iterator[tuple[str, float, float]]:
    """Of a file's several layers, the one that is called turnarounds."""
    import shapely

    from snowroute.files.gis import list_layers, read_layer

    layers = [layer for layer in list_layers(path) if layer.kind in ("point", "mixed")]
    layers = [layer for layer in layers if layer.features]
    layers = [layer for layer in layers if "turn" in layer.name.casefold()] or layers
    if len(layers) > 1:
        raise InputError(
            f"{path} has several layers of points: {listed(layer.name for layer in layers)}. "
            "Call one 'turnarounds', or save it as a file of its own."
        )
    if layers and layers[0].features > MAX_TURNAROUNDS:
        raise InputError(
            f"{path} is over the limit of {MAX_TURNAROUNDS:,} turnarounds. Keep those of one area."
        )
    layer = layers[0].name if layers else None
    points = read_layer(path, "point", "turns.turnarounds_file", layer=layer)
    names = points.text(points.find("name", *_NAME_HEADINGS))
    places, feature = shapely.get_coordinates(points.shapes, return_index=True)
    for name, (lon, lat) in zip(names[feature], places.round(7).tolist(), strict=True):
        yield name, lon, lat
