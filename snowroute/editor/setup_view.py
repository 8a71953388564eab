"""What the page for setting up is told."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from snowroute.editor.jobs import Json
from snowroute.editor.setting_up import SetUp, Standing
from snowroute.files.tables import decode_text, read_bytes
from snowroute.reports.route_map import map_data
from snowroute.scenario import units_of
from snowroute.scenario.loading import key_parts
from snowroute.scenario.toml_text import MAX_SCENARIO_BYTES, toml_value

_MOST_VALUES = 40  # a column with more is no way to pick a kind of road
_AS_NUMBERS = ("u", "v", "forward", "backward", "ours")
_STAND_IN = "Put your own yard here"  # how `init` marks the depot that it made up
_SITES = {"depots": "Yard", "stores": "Salt store"}
_BASICS = {
    "name": "Title",
    "start": "Trucks leave at",
    "max_route_minutes": "Longest route, in minutes",
    "objective": "Aim",
}
_ROAD_WORDS: dict[tuple[str, Any], str] = {
    ("ours", True): "Ours",
    ("ours", False): "Not ours",
    ("closed", True): "Closed",
    ("closed", False): "Open",
    ("direction", "both"): "Two-way",
    ("direction", "forward"): "One-way",
    ("direction", "backward"): "One-way",
}


def setup_state(setup: SetUp) -> Json:
    """All that the page shows. It includes the roads, since a new yard may cut one in two."""
    standing = setup.standing
    scenario = standing.scenario
    return {
        "pieces": _pieces(standing),
        "columns": list(_columns(standing)),
        "classes": [
            {"name": name, "served": kind.service != "none"}
            for name, kind in scenario.classes.items()
        ],
        "truckTypes": list(scenario.trucks),
        "sites": list(_sites(setup)),
        "bans": [[t.lat, t.lon] for t in scenario.turns.banned if t.lon is not None],
        "turnarounds": [[t.lat, t.lon] for t in scenario.turns.turnarounds],
        "basics": scenario.model_dump(include=set(_BASICS)),
        "seconds": scenario.search.seconds,
        "doubts": list(_doubts(standing)),
        "obstacle": standing.obstacle,
        "warnings": standing.warnings,
        "notes": _notes(standing),
        "changes": [{"path": path, "text": text} for path, text in _changes(setup)],
        "file": setup.file.path.name,
        "canUndo": setup.can_undo,
        "canRedo": setup.can_redo,
    }


def _pieces(standing: Standing) -> Json:
    roads, scenario = standing.roads, standing.scenario
    return map_data(scenario, roads)["pieces"] | {
        **{column: roads[column].astype(int).tolist() for column in _AS_NUMBERS},
        "id": roads["road_id"].tolist(),
        "distance": (roads["metres"] / units_of(scenario).metres).round(4).tolist(),
    }


def _columns(standing: Standing) -> Iterator[Json]:
    """The road file's columns that tell kinds of road apart, with each piece's value."""
    features, rows = standing.source.features, standing.roads["feature"]
    few = features.table.astype(str).nunique() <= _MOST_VALUES
    for column in features.table.columns[few]:
        codes, values = pd.factorize(features.text(column)[rows], sort=True)
        if len(values) > 1:
            yield {"name": column, "values": list(values), "of": codes.tolist()}


def _sites(setup: SetUp) -> Iterator[Json]:
    standing = setup.standing
    guessed = _has_stand_in(setup)
    for section, kind in (("depots", "depot"), ("stores", "store")):
        for name, site in getattr(standing.scenario, section).items():
            first = setup.inherited.get(section, {}).get(name, {})
            unmoved = (first.get("lon"), first.get("lat")) == (site.lon, site.lat)
            yield {
                "name": name,
                "kind": kind,
                "section": section,
                "at": [site.lat, site.lon],
                "trucks": getattr(site, "trucks", None),
                "guessed": guessed and unmoved and name == "central",
            }


def _has_stand_in(setup: SetUp) -> bool:
    path = setup.file.path.parent / str(setup.standing.keys.get("extends", ""))
    return path.is_file() and _STAND_IN in decode_text(read_bytes(path, MAX_SCENARIO_BYTES), "")


def _doubts(standing: Standing) -> Iterator[Json]:
    for number, doubt in enumerate(standing.doubts):
        yield {
            "number": number,
            "text": _without_keys(doubt.text),
            "answers": [answer.label for answer in doubt.answers],
            "pieces": np.flatnonzero(standing.roads["feature"].isin(doubt.features)).tolist(),
        }


def _without_keys(text: str) -> str:
    """A doubt up to the clause that says which key to set, for which the page has buttons."""
    plain = re.match(r"[^`]*[.;](?= [^`]*`)", text)
    return f"{plain[0][:-1]}." if plain else text


def _notes(standing: Standing) -> list[str]:
    asked = {doubt.text for doubt in standing.doubts}
    return (
        [note for note in standing.network.notes if note not in asked] if standing.network else []
    )


def _changes(setup: SetUp) -> Iterator[tuple[list[str | int], str]]:
    """Each entry of the variant in words, with its place in the file."""
    for key, value in setup.standing.keys.items():
        if key in ("extends", "name", "format"):
            continue
        if key == "remove" and isinstance(value, list):
            for place, gone in enumerate(value):
                yield [key, place], _removal(gone)
        elif key == "turns":
            yield from _turn_changes(setup, value)
        elif isinstance(value, dict):
            yield from (([key, name], _entry(setup, key, name, value[name])) for name in value)
        else:
            yield [key], f"{_BASICS.get(key, key)}: {value}"


def _removal(dotted: str) -> str:
    section, *names = key_parts(dotted)
    if section in _SITES and len(names) == 1:
        return f"{_SITES[section]} {names[0]} of the first scenario is gone"
    return f"The first scenario's {dotted} no longer holds"


def _entry(setup: SetUp, section: str, name: str, value: Any) -> str:
    if section in _SITES:
        return f"{_SITES[section]} {name}"
    if section != "road_changes":
        return f"{section}.{name} = {toml_value(value)}"
    what = [
        _ROAD_WORDS.get((key, stated), f"Class {stated}")
        for key, stated in value.items()
        if key not in ("ids", "match")
    ]
    change = setup.standing.scenario.road_changes[name]
    which = " and ".join(
        f"{column} is {' or '.join(map(str, values))}"
        for column, values in (change.match or {}).items()
    )
    roads = f"all roads whose {which}" if which else setup.streets_of(setup.standing, name)
    return f"{', '.join(what)}: {roads}"


def _turn_changes(setup: SetUp, turns: Json) -> Iterator[tuple[list[str | int], str]]:
    roads = setup.standing.roads
    names = dict(zip(roads["road_id"], roads["road_name"], strict=True))

    def called(road_id: object) -> str:
        return names.get(str(road_id)) or f"road {road_id}"

    for key, value in turns.items():
        if key not in ("banned", "turnarounds") or not isinstance(value, list):
            yield ["turns", key], f"turns.{key} = {toml_value(value)}"
            continue
        for place, turn in enumerate(value):
            if key == "banned":
                text = f"No turn from {called(turn['from_road'])} into {called(turn['to_road'])}"
            else:
                text = f"Turnaround: {turn.get('name') or (turn['lat'], turn['lon'])}"
            yield ["turns", key, place], text
