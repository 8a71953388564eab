"""A ready travel table as a network (Yu 2014, section 3.3)."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from snowroute.common.arrays import Floats, Ints
from snowroute.errors import InputError, did_you_mean
from snowroute.files.gis import Features
from snowroute.files.gis.layers import DEGREES
from snowroute.files.tables import Row, Table, column_key, read_table
from snowroute.network.arcs import arcs_of, successions
from snowroute.network.classes import classify
from snowroute.network.model import Arcs, Network, Site, Turn, TurnTable
from snowroute.scenario import Scenario, units_of

MAX_TABLE_SEGMENTS = 1000
_ALIASES = {
    "minutes": ("time", "travel_time", "duration"),
    "distance": ("miles", "km", "mi", "metres", "meters", "kilometres", "kilometers", "feet"),
}
_OPTIONAL = ("name", "cost", "start_lon", "start_lat", "end_lon", "end_lat")
_SCHEMATIC_DEGREES = 0.05


def table_network(scenario: Scenario, path: Path, *, as_first_read: bool = False) -> Network:
    """The network of a travel table, with a one-way piece for each row.

    A row from a segment to itself is its service; any other is from one's end to one's start.
    With `as_first_read`, a heading's unit is passed over, as it was in snowroute 0.1.0.
    """
    matched = [column_key(name) for kind in scenario.classes.values() for name in kind.match or ()]
    table = read_table(
        path,
        ["from", "to", "minutes"],
        _ALIASES,
        optional=[*_OPTIONAL, *matched],
        units={"distance": units_of(scenario).distance},
    )
    if as_first_read:
        table = _without_units(table)
    sites = [*scenario.depots, *scenario.stores]
    segments, pairs = _sorted_rows(table, sites)
    rows = [*segments.values(), *pairs]
    serves = np.arange(len(rows)) < len(segments)
    start = {name: node for node, name in enumerate([*sites, *segments])}
    end = start | {name: start[name] + len(segments) for name in segments}
    u = np.array([start[name] for name in segments] + [end[row.get("from")] for row in pairs])
    v = np.array([end[name] for name in segments] + [start[row.get("to")] for row in pairs])
    nodes, notes = _layout(scenario, list(segments.values()))
    if "distance" not in table.headings:
        notes += ("The travel table gives no distances, so they count as zero.",)
    seconds = _column(table, rows, "minutes") * 60
    names = [*segments, *(f"{row.get('from')} to {row.get('to')}" for row in pairs)]
    columns = {
        "road_id": names,
        "road_name": [row.get("name") or name for row, name in zip(rows, names, strict=True)],
        "class": _classes(scenario, table, list(segments.values()), len(pairs)),
        "u": u,
        "v": v,
        "metres": _column(table, rows, "distance") * units_of(scenario).metres,
        "forward": True,
        "backward": False,
        "lanes_forward": 1,
        "lanes_backward": 0,
        "closed": False,
        "roundabout": False,
        "sector": "",
        "section": "",
        "along_section": True,
        "feature": -1,
        "service_seconds": np.where(serves, seconds, np.nan),
        "deadhead_seconds": np.where(serves, np.nan, seconds),
    } | ({"cost": _column(table, rows, "cost")} if "cost" in table.headings else {})
    lines = shapely.linestrings(np.stack([nodes[u], nodes[v]], axis=1))
    roads = gpd.GeoDataFrame(columns, geometry=lines, crs=DEGREES)
    arcs = arcs_of(roads)
    placed = {
        name: Site(n, float(nodes[n, 0]), float(nodes[n, 1]), 0) for n, name in enumerate(sites)
    }
    return Network(
        roads=roads,
        nodes=nodes,
        arcs=arcs,
        turns=_turns(arcs, len(sites)),
        depots={name: placed[name] for name in scenario.depots},
        stores={name: placed[name] for name in scenario.stores},
        source_crs=DEGREES.to_wkt(),
        credit=f"Travel times: {path.name}",
        notes=notes,
    )


def _without_units(table: Table) -> Table:
    """Bare figures, and none of the optional columns that are known only by a unit or remark."""
    unknown = {
        key
        for key, remark in table.remarks.items()
        if remark and column_key(table.headings[key]) not in (key, "miles", "km")
    } - {"from", "to", "minutes"}
    bare = Table(table.name, {k: h for k, h in table.headings.items() if k not in unknown})
    bare.default_decimal_mark = table.decimal_mark
    for row in table.rows:
        bare.rows.append(Row(bare, row.line, {key: row.get(key) for key in bare.headings}))
    return bare


def _sorted_rows(table: Table, sites: list[str]) -> tuple[dict[str, Row], list[Row]]:
    listed: dict[tuple[str, str], Row] = {}
    for row in table.rows:
        pair = row.text("from"), row.text("to")
        if pair in listed:
            raise row.error("to", f"this pair is also in row {listed[pair].line}. Delete one.")
        listed[pair] = row
    segments = {a: row for (a, b), row in listed.items() if a == b and a not in sites}
    if not 0 < len(segments) <= MAX_TABLE_SEGMENTS:
        raise InputError(
            f"{table.name} has {len(segments)} segments, and must have from 1 to "
            f"{MAX_TABLE_SEGMENTS:,}. A segment has a row with its name in `from` and `to`."
        )
    pairs = [row for (a, b), row in listed.items() if a != b]
    for row in pairs:
        for column in ("from", "to"):
            if (name := row.get(column)) not in segments and name not in sites:
                raise row.error(
                    column,
                    f"'{name}' is neither a depot nor a segment (which has a row from itself to "
                    f"itself).{did_you_mean(name, [*sites, *segments])}",
                )
    return segments, pairs


def _column(table: Table, rows: list[Row], key: str) -> Floats:
    return np.array([row.number(key, 0) if key in table.headings else 0.0 for row in rows])


def _classes(scenario: Scenario, table: Table, segments: list[Row], pairs: int) -> list[str]:
    cells = pd.DataFrame([row.cells for row in segments], [row.line for row in segments])
    features = Features(table.name, cells, np.full(len(cells), None), "")
    classes = scenario.classes
    driven = [name for name, kind in classes.items() if kind.service == "none" and not kind.match]
    if not driven:
        raise InputError('A travel table needs a class with service = "none" and no `match`.')
    found = classify(features, classes, used_elsewhere=driven[:1])
    return [list(classes)[index] for index in found] + driven[:1] * pairs


def _layout(scenario: Scenario, segments: list[Row]) -> tuple[Floats, tuple[str, ...]]:
    """Sites, then the segments' starts, then their ends: where they are, or else in rings."""
    sites = [(site.lon, site.lat) for site in (scenario.depots | scenario.stores).values()]
    if all(lon is not None for lon, _ in sites) and any(row.get("start_lon") for row in segments):
        ends = [
            (row.number(f"{end}_lon", -180, 180), row.number(f"{end}_lat", -90, 90))
            for end in ("start", "end")
            for row in segments
        ]
        return np.array(sites + ends), (
            "Travel comes from a table, and is drawn in straight lines.",
        )

    def ring(count: int, radius: float, shift: float) -> Floats:
        angles = 2 * np.pi * (np.arange(count) + shift) / count
        return radius * _SCHEMATIC_DEGREES * np.column_stack([np.cos(angles), np.sin(angles)])

    rings = ring(len(sites), 0.25, 0.25), ring(len(segments), 1, 0), ring(len(segments), 1, 0.5)
    return np.vstack(rings), ("The travel table gives no coordinates, so the map is schematic.",)


def _turns(arcs: Arcs, sites: int) -> TurnTable:
    source, target = successions(arcs)
    onward = arcs.head[source] >= sites
    source, target = source[onward], target[onward]
    kind: Ints = np.full(len(source), Turn.AHEAD, np.int64)
    return TurnTable(
        np.arange(len(arcs.piece)), source, target, kind, np.zeros(len(source)), free=False
    )
