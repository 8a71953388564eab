"""A commented first scenario for a road file, which plans as it is."""

import os
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from snowroute.files.outputs import check_file, output_file
from snowroute.network.build import network_of, scenario_pieces
from snowroute.network.diagnostics.account import account_of
from snowroute.network.diagnostics.classes import ClassGuess, guess_classes
from snowroute.network.diagnostics.columns import RoadFile, open_road_file
from snowroute.network.diagnostics.time_limits import USUAL_ROUTE_MINUTES, time_limits
from snowroute.network.doubt import Doubt
from snowroute.network.evidence.region import keeps_left, units_at
from snowroute.network.geometry import groups, metres_between
from snowroute.network.graph import drivable_parts
from snowroute.network.sites import fit_for_a_site
from snowroute.network.topology.crossings import crossings_of
from snowroute.network.topology.pieces import Pieces
from snowroute.scenario import Scenario, units_of
from snowroute.scenario.attachments import sites_in
from snowroute.scenario.consistency import check_consistency
from snowroute.scenario.roads_schema import Roads
from snowroute.scenario.schema import FORMAT, Depot, SiteFile
from snowroute.scenario.toml_text import toml_key, toml_value
from snowroute.scenario.validation import validated

# Assumed: service in the first, second and later hours, and deadhead.
_SPEEDS = {
    "us": {
        "freeway": ([35, 30, 25], 45),
        "main": ([25, 20, 17], 35),
        "collector": ([22, 18, 15], 30),
        "local": ([18, 15, 13], 25),
        "other": ([12, 10, 10], 15),
    },
    "metric": {
        "freeway": ([55, 48, 40], 70),
        "main": ([40, 32, 28], 55),
        "collector": ([35, 29, 24], 50),
        "local": ([28, 24, 20], 40),
        "other": ([20, 16, 16], 25),
    },
}
_PRIORITIES = {"freeway": 1, "main": 1, "collector": 2}
_WHOLE_SHARE = 0.8  # of the length in one part; with less, junctions may be missing
_DEPOT_LAYER = re.compile("depot|yard|garage", re.IGNORECASE)
_ROAD_REMARKS = {
    "layer": "GUESS: the layer of roads",
    "keep": "GUESS: the other values are not roads that a truck can use",
    "nodes": "GUESS: lines join where these ids say",
    "ramps": "GUESS: only these join a freeway",
    "encoding": "",
    "lanes": 'GUESS: both directions together; used by a class with lanes = "each"',
    "level": "GUESS: lines at different levels do not join",
    "crs": "",
}

_Keys = dict[str, tuple[Any, str]]  # each key's value, and a remark on it
_Tables = dict[tuple[str, ...], _Keys]  # by the names in their headings


def write_starter(
    roads: Roads, path: Path, *, units: str | None, depots: Path | None
) -> dict[str, Any]:
    """Write a scenario for the file or place in `roads`, with depots from a file or guessed.

    Returns the account of what was read, with the `guesses` as lines of TOML.
    """
    check_file(path)
    file = open_road_file(roads)
    top, tables = _draft(file, path, units)
    top["max_route_minutes"] = USUAL_ROUTE_MINUTES, ""  # or a ban at night would close its road
    scenario = _scenario(top, tables, file)
    pieces = scenario_pieces(scenario, file.roads)
    if _lacks_junctions(file, pieces):
        names = [name for name, kind in scenario.classes.items() if not kind.limited_access]
        tables["roads",]["join_crossings"] = names, "GUESS: the roads fall apart otherwise"
        scenario = _scenario(top, tables, file)
        pieces = scenario_pieces(scenario, file.roads)
    for name, keys in _depot_keys(file, depots, scenario, pieces).items():
        tables["depots", name] = keys
    scenario = _scenario(top, tables, file)
    check_consistency(scenario, str(depots or path))
    network = network_of(scenario, file.roads, pieces)
    limit, deadlines = time_limits(scenario, network)
    top["max_route_minutes"] = limit, "ASSUMED: a usual cycle, long enough for the farthest roads"
    for name, minutes in deadlines.items():
        tables["classes", name]["deadline_minutes"] = minutes, "ASSUMED: done before side streets"

    lines = (*_lines(top, tables, units_of(scenario).speed), *_doubt_lines(network.doubts))
    text = "\n".join(lines) + "\n"
    with output_file(path) as staged:
        staged.write_text(text, encoding="utf-8")
    guessed = [
        f"{'.'.join(map(toml_key, (*table, key)))} = {toml_value(value)}"
        for table, keys in [((), top), *tables.items()]
        for key, (value, remark) in keys.items()
        if remark.startswith("GUESS")
    ]
    account = account_of(file, scenario, network)
    return {"guesses": guessed, "one_way_evidence": file.why_one_way or None, **account}


def draft_scenario(file: RoadFile) -> Scenario:
    """The scenario that `init` would write for a file, still without depots or a time limit."""
    return _scenario(*_draft(file, Path(), None), file)


def _draft(file: RoadFile, path: Path, units: str | None) -> tuple[_Keys, _Tables]:
    middle = np.median(shapely.get_coordinates(file.roads.features.shapes), axis=0)
    top = _top_keys(file, units, *middle)
    guesses = guess_classes(file)
    tables: _Tables = {("roads",): _road_keys(file, path)}
    if coded := {column: None for guess in guesses if guess.by_codes for column in guess.match}:
        tables["roads",]["guessed_codes"] = list(coded), "remove this once the classes are checked"
    tables |= _class_tables(file, guesses, top["units"][0])
    tables["turns",] = _turn_keys(*middle)
    for guess in guesses:
        if guess.kind in ("freeway", "main"):
            remark = "ASSUMED: no U-turns in traffic. List safe places as [[turns.turnarounds]]"
            tables["turns", "classes", guess.name] = {"u_turns": ("dead-ends", remark)}
    return top, tables


def _top_keys(file: RoadFile, units: str | None, lon: float, lat: float) -> _Keys:
    name = file.spec.file.name.partition(".")[0] if file.spec.file else file.spec.place
    choices = "us (miles, mph, lb) or metric (km, km/h, kg)"
    return {
        "format": (FORMAT, ""),
        "name": (name, ""),
        "units": (units, choices) if units else (units_at(lon, lat), f"GUESS: {choices}"),
        "start": ("16:00", "ASSUMED"),
        "period_minutes": (60, "how long each speed in a list holds; the last holds from then on"),
        "objective": ("fleet", "fewest trucks, then least time; or time, clear, cost, cover"),
    }


def _road_keys(file: RoadFile, scenario_path: Path) -> _Keys:
    keys: _Keys = {"place": (file.spec.place, "downloaded from OpenStreetMap, once")}
    if path := file.spec.file:
        path, folder = path.resolve(), scenario_path.resolve().parent
        # Files that share only the drive's root are unlikely to be moved together.
        near = path.parts[:2] == folder.parts[:2]
        keys = {"file": (Path(os.path.relpath(path, folder) if near else path).as_posix(), "")}
    remarks = _ROAD_REMARKS | {"oneway": f"GUESS: {file.why_one_way}; forward is as drawn"}
    keys |= {key: (value, remarks.get(key, "GUESS")) for key, value in file.keys.items()}
    survey = file.survey
    limits = survey.present(survey.standard.speed_limit) + survey.called("speed_limit")
    if limits:
        remark = "remove the first # to cap speeds at the limits"
        keys["# speed_limit"] = file.roads.is_osm or limits[0], remark
    return keys


def _lacks_junctions(file: RoadFile, pieces: Pieces) -> bool:
    """Whether the roads fall into parts that only cross one another, many times over."""
    if file.roads.is_osm or file.keys.keys() & {"nodes", "level"}:
        return False
    roads = pieces.roads
    part = groups(len(pieces.nodes), roads["u"].to_numpy(), roads["v"].to_numpy())[roads["u"]]
    lengths = np.bincount(part, roads["metres"])
    if lengths.max() >= _WHOLE_SHARE * lengths.sum():
        return False
    return len(crossings_of(pieces.mesh, pieces.plane)) >= max(len(lengths), 4)


def _class_tables(file: RoadFile, guesses: list[ClassGuess], units: str) -> _Tables:
    tables: _Tables = {}
    served = [guess for guess in guesses if guess.served]
    for guess in guesses:
        keys = tables["classes", guess.name] = _class_keys(guess, units)
        if guess.kind == "freeway" and not file.roads.is_osm:
            keys["limited_access"] = True, "it joins other roads only at ramps and at its ends"
        if guess.served and len(served) > 1:
            numbered = guess.name.startswith("priority-")
            rank = served.index(guess) + 1 if numbered else _PRIORITIES.get(guess.kind, 3)
            keys["priority"] = rank, 'ASSUMED: 1 is cleared first, with objective = "clear"'
    return tables


def _class_keys(guess: ClassGuess, units: str) -> _Keys:
    service, deadhead = _SPEEDS[units][guess.kind]
    keys: _Keys = {"match": (guess.match, "GUESS")} if guess.match else {}
    remark = f"GUESS: {guess.remark}" if guess.remark else "or either-direction, or none"
    keys["service"] = "each-direction" if guess.served else "none", remark
    if guess.served or guess.kind == "freeway":
        keys["service_speed"] = service, "ASSUMED"
    return keys | {"deadhead_speed": (deadhead, "ASSUMED")}


def _turn_keys(lon: float, lat: float) -> _Keys:
    keys: _Keys = {
        "u_turns": ("intersections", "ASSUMED: or anywhere, or dead-ends"),
        "left_seconds": (10, "ASSUMED: for a turn across traffic"),
        "u_turn_seconds": (45, "ASSUMED"),
    }
    return keys | ({"drive_on": ("left", "GUESS")} if keeps_left(lon, lat) else {})


def _depot_keys(
    file: RoadFile, given: Path | None, scenario: Scenario, pieces: Pieces
) -> dict[str, _Keys]:
    layers = [
        n for n, kind, count in file.layers if kind == "point" and count and _DEPOT_LAYER.search(n)
    ]
    if given:
        sites, remark = sites_in(SiteFile(file=given), "depots"), f"from {given.name}"
    elif layers and file.spec.file:
        sites = sites_in(SiteFile(file=file.spec.file, layer=layers[0]), "depots")
        remark = f"GUESS: from the layer {layers[0]}"
    else:
        sites = {
            "central": _central_depot(file, scenario, pieces).model_dump(include={"lon", "lat"})
        }
        remark = "ASSUMED: a junction in the middle of the roads. Put your own yard here"
    return {
        name: {k: (value, remark * (k == "lon")) for k, value in site.items()}
        for name, site in sites.items()
    }


def _central_depot(file: RoadFile, scenario: Scenario, pieces: Pieces) -> Depot:
    roads = pieces.roads
    required = roads["required"].to_numpy()
    fit, _ = fit_for_a_site(roads, drivable_parts(file.roads, pieces, scenario.turns))
    chosen = roads[fit & required if (fit & required).any() else fit]
    points = pieces.nodes[chosen["u"]]
    middle = np.average(points, axis=0, weights=chosen["metres"])
    lon, lat = points[metres_between(points, middle).argmin()].round(6).tolist()
    return Depot(lon=lon, lat=lat)


def _scenario(top: _Keys, tables: _Tables, file: RoadFile) -> Scenario:
    scenario = {key: value for key, (value, _) in top.items()}
    for names, keys in tables.items():
        table = scenario
        for name in names:
            table = table.setdefault(name, {})
        table.update({key: value for key, (value, _) in keys.items()})
    added = {k: v for k, v in scenario["roads"].items() if k in ("join_crossings", "guessed_codes")}
    roads = file.spec.model_copy(update=added)
    return validated(scenario | {"roads": roads}, file.roads.features.source)


def _doubt_lines(doubts: tuple[Doubt, ...]) -> Iterator[str]:
    for doubt in doubts:
        yield ""
        yield from (f"# {line}" for line in textwrap.wrap(f"DOUBT: {doubt.text}", 98))
        for answer in doubt.answers:
            yield f"#   {' '.join(answer.label.split())}: {'; '.join(answer.lines())}"


def _lines(top: _Keys, tables: _Tables, speed_unit: str) -> Iterator[str]:
    yield "# Written by `snowroute init`. Check each line marked GUESS, read from the roads,"
    yield f"# and each marked ASSUMED, only a typical figure. Speeds are in {speed_unit}."
    for names, keys in [((), top), *tables.items()]:
        if names:
            yield f"\n[{'.'.join(map(toml_key, names))}]"
        for key, (value, remark) in keys.items():
            yield f"{key} = {toml_value(value)}" + f"  # {' '.join(remark.split())}" * bool(remark)
    yield "# trucks = 6  # an upper limit; without it, as many as are needed"
