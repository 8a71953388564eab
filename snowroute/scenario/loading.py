"""From a scenario file, those that it extends and `--set` options, to one resolved scenario."""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

from snowroute.errors import InputError, did_you_mean, require_known_format
from snowroute.scenario.attachments import with_tables_read
from snowroute.scenario.consistency import check_consistency
from snowroute.scenario.schema import FORMAT, RoadClass, Scenario
from snowroute.scenario.storm import PRESETS, speed_profiles
from snowroute.scenario.toml_text import PATH_KEYS, parse_toml, read_toml
from snowroute.scenario.units import units_of
from snowroute.scenario.validation import validated

MAX_EXTENDS = 20
UNMATCHED = "unmatched"  # the class of roads that match none of the scenario's

Keys = dict[str, Any]

_ROAD_FILES = {".shp", ".zip", ".gpkg", ".geojson", ".pbf", ".osm", ".gdb", ".parquet", ".graphml"}
_ROAD_FILES |= {".kml", ".kmz", ".gml", ".tab", ".mif"}

REPLACED_WHOLE = {"match", "keep", "ramps"}
# Setting one of these unsets the others.
_RIVALS = {
    "roads": {"file", "place", "bbox", "table"},
    "storm": {"snowfall", "forecast", "measured_speeds"},
    "today": {"column", "steps", "plan"},
}
# `--set` may add an entry only with this key; any other new name is taken for a slip.
_DEFINED_BY = {"classes": "match", "depots": "lon", "stores": "lon"}


def load_scenario(path: str | os.PathLike[str], overrides: Sequence[str] = ()) -> Scenario:
    """Read a scenario file and apply `overrides`, each a `KEY=VALUE` as for `--set`.

    The result stands alone: it extends nothing, its paths are absolute, and small tables
    (depots, forecasts, speeds, banned turns) are read into it.
    """
    path = Path(path)
    return _resolved(_inherited(path, ()), path, overrides, needs_depot=True)


def overridden(scenario: Scenario, overrides: Sequence[str], path: Path) -> Scenario:
    """A resolved scenario, such as the one saved in the file `path`, with `--set` options."""
    keys = scenario.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    return _resolved(keys, path, overrides, needs_depot=True)


def load_draft(path: Path, keys: Keys | None = None) -> Scenario:
    """A scenario that may still lack a depot. `keys`, if given, stand for what the file holds."""
    stated = _inherited(path, ()) if keys is None else stated_keys(path, keys)
    return _resolved(stated, path, (), needs_depot=False)


def stated_keys(path: Path, keys: Keys) -> Keys:
    """The `keys` of the file `path` merged with those that it extends, and not yet checked."""
    return _extended(deepcopy(keys), path, ())


def _resolved(keys: Keys, path: Path, overrides: Sequence[str], *, needs_depot: bool) -> Scenario:
    keys.setdefault("name", path.stem)
    keys = _overridden(keys, overrides, path)
    storm = keys.get("storm")
    if isinstance(storm, dict) and str(storm.get("preset")) in PRESETS:
        keys = _merged(deepcopy(PRESETS[storm["preset"]]), keys)
    scenario = with_tables_read(validated(keys, str(path)), str(path))
    check_consistency(scenario, str(path), needs_depot=needs_depot)
    return _with_class_for_the_rest(scenario)


def _inherited(path: Path, children: tuple[Path, ...]) -> Keys:
    if path.resolve() in children:
        chain = " -> ".join(file.name for file in (*children, path))
        raise InputError(f"{path} extends itself ({chain}). Remove one `extends`.")
    if len(children) > MAX_EXTENDS:
        raise InputError(f"{children[0]}: `extends` may go at most {MAX_EXTENDS} files deep.")
    if path.suffix.lower() in _ROAD_FILES:
        raise InputError(f"{path} is not a scenario. `snowroute init` writes one for a road file.")
    return _extended(read_toml(path), path, children)


def _extended(keys: Keys, path: Path, children: tuple[Path, ...]) -> Keys:
    if isinstance(keys.get("format"), int):
        require_known_format(path, keys["format"], FORMAT)
    for table, key in _path_keys(keys):
        table[key] = _absolute(table[key], path.parent)
    base: Keys = {}
    if isinstance(keys.get("extends"), str):
        parent = Path(_absolute(keys.pop("extends"), path.parent))
        if not os.path.isfile(parent):  # noqa: PTH113 - pathlib raises for a name too long
            raise InputError(f"{path}: `extends` names {parent}, which does not exist.")
        base = _inherited(parent, (*children, path.resolve()))
        base.pop("name", None)
        if "units" in base and keys.get("units", base["units"]) != base["units"]:
            raise InputError(
                f"{path}: `units` differs from that of {parent.name}, whose figures would be "
                "misread. Leave `units` out."
            )
    _remove(base, keys.pop("remove", []), path)
    return _merged(base, keys)


def _path_keys(keys: Keys) -> Iterator[tuple[Keys, str]]:
    for dotted in PATH_KEYS:
        *parents, last = dotted.split(".")
        tables = [keys]
        for part in parents:
            found = [t for table in tables for key, t in table.items() if part in (key, "*")]
            tables = [table for table in found if isinstance(table, dict)]
        yield from ((table, last) for table in tables if isinstance(table.get(last), str))


def _absolute(text: str, folder: Path) -> str:
    text = os.path.expanduser(text.strip().replace("\\", "/").replace("\0", ""))  # noqa: PTH111
    return os.path.realpath(folder / text)


def _merged(base: Keys, changes: Keys, section: str = "") -> Keys:
    rivals = _RIVALS.get(section, set())
    merged = {k: v for k, v in base.items() if not (k in rivals and rivals & changes.keys())}
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        deep = both_tables and key not in REPLACED_WHOLE
        merged[key] = _merged(merged[key], value, key) if deep else value
    return _new_classes_first(merged, base) if section == "classes" else merged


def _new_classes_first(classes: Keys, inherited: Collection[str]) -> Keys:
    """The first class that matches a road wins, so one added last would often get no road."""
    return {name: keys for name, keys in classes.items() if name not in inherited} | classes


def _remove(keys: Keys, dotted_keys: Any, path: Path) -> None:
    for dotted in dotted_keys if isinstance(dotted_keys, list) else [dotted_keys]:
        table: Any = keys
        for part in key_parts(str(dotted)):
            if not isinstance(table, dict) or part not in table:
                hint = did_you_mean(part, table if isinstance(table, dict) else ())
                raise InputError(f"{path}: `remove` names '{dotted}', which is not set.{hint}")
            parent, table = table, table[part]
        del parent[part]


def key_parts(dotted: str) -> list[str]:
    """The names in a dotted key. One may be quoted, as in TOML, and must be if it holds a dot."""
    with suppress(ValueError):
        parts, table = [], parse_toml(f"{dotted} = 0")
        while isinstance(table, dict):
            ((part, table),) = table.items()
            parts.append(part)
        return parts
    return [part.strip() for part in dotted.split(".")]


def _overridden(keys: Keys, overrides: Sequence[str], path: Path) -> Keys:
    known = {s: list(keys[s]) for s in _DEFINED_BY if isinstance(keys.get(s), dict)}
    inherited = set(_classes_in(keys))
    for override in overrides:
        dotted, equals, text = override.partition("=")
        if not (equals and dotted.strip()):
            raise InputError(f"--set {override}: write KEY=VALUE, such as max_route_minutes=180.")
        parts, value = key_parts(dotted), _override_value(text)
        if parts == ["remove"]:
            _remove(keys, value, path)
            inherited &= _classes_in(keys).keys()
        else:
            _set(keys, parts, value, path.parent)
            if parts == ["classes"]:  # a whole new table, whose order stands as typed
                inherited = set(_classes_in(keys))
    if classes := _classes_in(keys):
        keys["classes"] = _new_classes_first(classes, inherited)
    for section, names in known.items():
        entries = keys.get(section)
        if f"{section}_from" in keys:
            continue
        for name, entry in entries.items() if isinstance(entries, dict) else ():
            if name not in names and isinstance(entry, dict) and _DEFINED_BY[section] not in entry:
                raise InputError(
                    f"--set: {path} has no {section}.{name}.{did_you_mean(name, names)} To add "
                    f"one, also set its `{_DEFINED_BY[section]}`."
                )
    return keys


def _classes_in(keys: Keys) -> Keys:
    return keys["classes"] if isinstance(keys.get("classes"), dict) else {}


def _override_value(text: str) -> Any:
    """Shells strip quotes, so what is not a TOML value is text."""
    try:
        return parse_toml(f"value = {text}")["value"]
    except ValueError:
        return text.strip().strip("\"'")


def _set(keys: Keys, parts: list[str], value: Any, folder: Path) -> None:
    table = keys
    for part in parts[:-1]:
        if not isinstance(table.get(part), dict):
            table[part] = {}
        table = table[part]
    if len(parts) == 2 and parts[1] in _RIVALS.get(parts[0], ()):
        for rival in _RIVALS[parts[0]]:
            table.pop(rival, None)
    table[parts[-1]] = value
    for table, key in _path_keys(keys):
        beside, here = _absolute(table[key], folder), _absolute(table[key], Path.cwd())
        exists = os.path.exists
        table[key] = here if exists(here) and not exists(beside) else beside


def _with_class_for_the_rest(scenario: Scenario) -> Scenario:
    """Roads that match no class can still be driven, at the slowest class's speeds."""
    classes = scenario.classes
    if scenario.roads.table:  # its listed pairs need a class that is only driven
        if any(kind.service == "none" and not kind.match for kind in classes.values()):
            return scenario
    elif any(not kind.match for kind in classes.values()):
        return scenario
    slowest = min(deadhead[0] for _, deadhead in speed_profiles(scenario).values())
    speed = round(slowest / units_of(scenario).metres_per_second, 6) or 1e-6
    rest = RoadClass(service="none", deadhead_speed=speed)
    name = "travel" if scenario.roads.table else UNMATCHED
    while name in classes:
        name += "_"
    return scenario.model_copy(update={"classes": {**classes, name: rest}})
