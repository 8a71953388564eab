"""What can be set up on the map, and the keys of the variant that each change writes.

None of them can name a file, so a request never chooses what is read.
"""

import re
from copy import deepcopy
from itertools import count
from typing import Annotated, Any, Literal, NamedTuple

import geopandas as gpd
from pydantic import Field, StringConstraints

from snowroute.errors import InputError
from snowroute.files.gis import Features
from snowroute.network.doubt import Doubt
from snowroute.network.road_changes import changed_by
from snowroute.scenario import Scenario
from snowroute.scenario.loading import REPLACED_WHOLE, Keys, key_parts
from snowroute.scenario.roads_schema import RoadChange
from snowroute.scenario.toml_text import toml_key
from snowroute.scenario.turns_schema import BannedTurn, Turnaround
from snowroute.scenario.values import Clock, Count, Positive, Section

_Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80)]
_Sites = Literal["depots", "stores"]
_DECIMALS = 6  # of a degree: about a decimetre

# What each change to roads is called, as a table's name.
_CALLED: dict[tuple[str, Any], str] = {
    ("ours", True): "ours",
    ("ours", False): "not-ours",
    ("closed", True): "closed",
    ("closed", False): "open",
    ("direction", "both"): "two-way",
    ("direction", "forward"): "one-way-as-drawn",
    ("direction", "backward"): "one-way-against-drawing",
}


class Groundwork(NamedTuple):
    """What a change is made on."""

    scenario: Scenario  # as it stands, with the variant
    inherited: Keys  # what the files below the variant state
    roads: gpd.GeoDataFrame  # the pieces, before any of `road_changes`
    features: Features
    doubts: tuple[Doubt, ...]


class PutSite(Section):
    """Add a depot or store, or change one."""

    action: Literal["site"]
    section: _Sites
    name: _Name
    was: str | None = None  # its present name; none for a new one
    lon: float
    lat: float
    trucks: Count | dict[str, Count] | None = None

    def apply(self, keys: Keys, ground: Groundwork) -> None:
        """Change the variant's `keys` in place."""
        taken = ground.scenario.depots | ground.scenario.stores
        if self.name != self.was and self.name in taken:
            raise InputError(f"There is already a yard or store called '{self.name}'.")
        site: Keys = {}
        if self.was is not None:
            before = _site(ground, self.section, self.was)
            site = keys.get(self.section, {}).get(self.was, {})
            if self.name != self.was or _counted(before.get("trucks")) - _counted(self.trucks):
                site = before  # only a site that is stated afresh can lose a key
                _drop_site(keys, ground, self.section, self.was)
        site = {k: v for k, v in site.items() if k != "trucks"}
        site |= {"lon": round(self.lon, _DECIMALS), "lat": round(self.lat, _DECIMALS)}
        if self.trucks is not None:
            site["trucks"] = self.trucks
        keys.setdefault(self.section, {})[self.name] = site


class RemoveSite(Section):
    """Remove a depot or store."""

    action: Literal["remove-site"]
    section: _Sites
    name: str

    def apply(self, keys: Keys, ground: Groundwork) -> None:
        """Change the variant's `keys` in place."""
        _site(ground, self.section, self.name)
        _drop_site(keys, ground, self.section, self.name)


class ChangeRoads(Section):
    """Say of some roads whose they are, their class or direction, or that they are closed."""

    action: Literal["roads"]
    changes: list[RoadChange] = Field(min_length=1, max_length=4)

    def apply(self, keys: Keys, ground: Groundwork) -> None:
        """Change the variant's `keys` in place, which keep one list of ids for each value."""
        tables = keys.setdefault("road_changes", {})
        for change in self.changes:
            hit = changed_by("selected", change, ground.roads, ground.features)
            ids = list(dict.fromkeys(ground.roads["road_id"][hit]))
            if not ids:
                raise InputError("No road is selected.")
            if "" in ids and not change.match:
                raise InputError(
                    f"Some of these roads have nothing in '{ground.scenario.roads.id}', the column "
                    "of ids, so they cannot be told apart. Select them by another column."
                )
            for key, value in change.model_dump(
                exclude_none=True, exclude={"ids", "match"}
            ).items():
                _put_road_change(tables, ground, change.match, ids, key, value)


class BanTurn(Section):
    """Ban one turn."""

    action: Literal["ban"]
    turn: BannedTurn

    def apply(self, keys: Keys, ground: Groundwork) -> None:
        """Change the variant's `keys` in place."""
        _append(keys, ground, "banned", self.turn.model_dump(exclude_defaults=True))


class ApproveTurnaround(Section):
    """Let trucks turn round at a place."""

    action: Literal["turnaround"]
    place: Turnaround

    def apply(self, keys: Keys, ground: Groundwork) -> None:
        """Change the variant's `keys` in place."""
        _append(keys, ground, "turnarounds", self.place.model_dump(exclude_defaults=True))


class SettleDoubt(Section):
    """Give one of the answers that a doubt about the road file offers."""

    action: Literal["answer"]
    doubt: int = Field(ge=0)  # its place among those that are open
    label: str

    def apply(self, keys: Keys, ground: Groundwork) -> None:
        """Change the variant's `keys` in place."""
        offered = ground.doubts[self.doubt].answers if self.doubt < len(ground.doubts) else ()
        answer = next((each for each in offered if each.label == self.label), None)
        if answer is None:
            raise InputError("That question is no longer open.")
        for dotted, value in answer.keys.items():
            _put_whole(keys, ground, dotted, deepcopy(value))


class SetBasics(Section):
    """Change the few top-level keys that a supervisor knows best."""

    action: Literal["basics"]
    name: _Name | None = None
    start: Clock | None = None
    max_route_minutes: Positive | None = None
    objective: Literal["fleet", "time", "clear"] | None = None

    def apply(self, keys: Keys, ground: Groundwork) -> None:
        """Change the variant's `keys` in place."""
        for key, value in self.model_dump(exclude_none=True, exclude={"action"}).items():
            keys[key] = int(value) if isinstance(value, float) and value.is_integer() else value


class TakeBack(Section):
    """Drop one entry of the variant, so that the extended scenario holds again."""

    action: Literal["take-back"]
    path: list[str | int] = Field(min_length=1, max_length=3)

    def apply(self, keys: Keys, ground: Groundwork) -> None:
        """Change the variant's `keys` in place."""
        if self.path[0] == "extends":
            raise InputError("The changes cannot do without the scenario that they extend.")
        table: Any = keys
        try:
            for name in self.path[:-1]:
                table = table[name]
            del table[self.path[-1]]
        except (LookupError, TypeError):
            raise InputError("That change is no longer there.") from None
        if self.path[0] == "turns" and table == _inherited_turns(ground, str(self.path[1])):
            del keys["turns"][self.path[1]]


SetupChange = Annotated[
    PutSite
    | RemoveSite
    | ChangeRoads
    | BanTurn
    | ApproveTurnaround
    | SettleDoubt
    | SetBasics
    | TakeBack,
    Field(discriminator="action"),
]


def _site(ground: Groundwork, section: str, name: str) -> Keys:
    sites = getattr(ground.scenario, section)
    if name not in sites:
        raise InputError(f"There is no yard or store called '{name}'.")
    return sites[name].model_dump(exclude_defaults=True)


def _counted(trucks: int | dict[str, int] | None) -> set[str]:
    """The truck types that have a count. One count for all of them is called ""."""
    return set(trucks) if isinstance(trucks, dict) else set() if trucks is None else {""}


def _removed(keys: Keys) -> list[str]:
    """The variant's own list of the inherited keys that it removes."""
    removed = keys.get("remove", [])
    keys["remove"] = [removed] if isinstance(removed, str) else removed
    return keys["remove"]


def _put_whole(keys: Keys, ground: Groundwork, dotted: str, value: Any) -> None:
    """Give one key exactly this value, and leave those beside it as they are."""
    *parents, last = key_parts(dotted)
    table, inherited = keys, ground.inherited
    for name in parents:
        inherited = inherited.get(name) or {}
        fresh: Keys = deepcopy(inherited) if name in REPLACED_WHOLE else {}
        table = table.setdefault(name, fresh)
    table[last] = value
    merges = isinstance(value, dict) and isinstance(inherited.get(last), dict)
    if merges and inherited[last].keys() - value.keys() and dotted not in _removed(keys):
        keys["remove"].append(dotted)


def _drop_site(keys: Keys, ground: Groundwork, section: str, name: str) -> None:
    """A site that a file lists cannot be dropped alone, so the others are then stated here."""
    removed = _removed(keys)
    own = keys.setdefault(section, {})
    if f"{section}_from" in ground.inherited and f"{section}_from" not in removed:
        removed.append(f"{section}_from")
        own |= {other: _site(ground, section, other) for other in getattr(ground.scenario, section)}
    own.pop(name, None)
    dotted = f"{section}.{toml_key(name)}"
    if name in ground.inherited.get(section, {}) and dotted not in removed:
        removed.append(dotted)


def _inherited_turns(ground: Groundwork, key: str) -> list[Keys]:
    return ground.inherited.get("turns", {}).get(key, [])


def _append(keys: Keys, ground: Groundwork, key: str, entry: Keys) -> None:
    """A variant's list replaces the inherited one, and so starts as a copy of it."""
    entries = keys.setdefault("turns", {}).setdefault(key, list(_inherited_turns(ground, key)))
    entry = {k: round(v, _DECIMALS) if k in ("lon", "lat") else v for k, v in entry.items()}
    if entry not in entries:
        entries.append(entry)


def _put_road_change(
    tables: Keys, ground: Groundwork, match: Keys | None, ids: list[str], key: str, value: Any
) -> None:
    """Put the change last, where it wins, and take its roads out of the lists that it overrules."""
    chosen, alike = set(ids), []
    for name, table in list(tables.items()):
        if table.keys() == {"match", key} and table["match"] == match:
            del tables[name]
        elif table.keys() == {"ids", key} and isinstance(table["ids"], list):
            table["ids"] = [road for road in table["ids"] if str(road) not in chosen]
            if not table["ids"] or (table[key] == value and not match):
                alike += tables.pop(name)["ids"]
    inherited = ground.inherited.get("road_changes", {})
    by_others = [*inherited.values(), *(t for t in tables.values() if t.keys() != {"ids", key})]
    if not any(key in table for table in by_others):
        differing = _differing(ground.roads, key, value)
        ids = [road for road in ids if road in differing]
    called = _CALLED.get((key, value), f"to-{value}")
    if match and ids:
        values = "-".join(str(each) for values in match.values() for each in values)
        name = _free_name(f"{values[:30]}-{called}", tables | inherited)
        tables[name] = {"match": match, key: value}
    elif alike or ids:
        name = _free_name(called, tables | inherited)
        tables[name] = {"ids": alike + [_as_typed(road) for road in ids], key: value}


def _differing(roads: gpd.GeoDataFrame, key: str, value: Any) -> set[str]:
    """The ids of the roads for which the value is a change. A stated direction always is one."""
    if key == "direction":
        return set(roads["road_id"])
    return set(roads["road_id"][roads["class" if key == "to_class" else key] != value])


def _as_typed(road_id: str) -> str | int:
    return int(road_id) if re.fullmatch("0|[1-9][0-9]{0,17}", road_id) else road_id


def _free_name(words: str, taken: Keys) -> str:
    stem = re.sub(r"[\W_]+", "-", words.lower()).strip("-")
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if name not in taken)
