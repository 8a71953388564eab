"""What the roads' OpenStreetMap tags forbid a truck, read from the tags themselves.

On purpose, this repeats what `network.access` does. It reads the plain forms of each tag, and
holds nothing against a plan that a rarer form leaves in doubt.
"""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np
import shapely

from snowroute.check.road_map import Road, RoadMap
from snowroute.files.gis.features import as_code
from snowroute.files.tables import parse_clock
from snowroute.network.model import Network
from snowroute.scenario.schema import Scenario, Truck
from snowroute.scenario.values import Match

Point = tuple[float, float]

_DAY, _FOOT, _POUND = 86_400, 0.3048, 0.45359237
_ORDINARY = {"weight": 18_000, "height": 3.5, "width": 3, "length": 10}  # docs/openstreetmap.md
_MODES = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")  # the most telling first
_SHUT = ("no", "military", "forestry", "agricultural", "emergency")
_SOLID = ("bollard", "block", "jersey_barrier", "cycle_barrier", "turnstile", "fence", "wall")
_GATES = ("gate", "lift_gate", "swing_gate", "chain")
_PLAIN = {
    "winter_service": ("winter_service", "no"),
    "seasonal": ("seasonal", "summer", "yes", "spring;summer;autumn"),
    "ford": ("ford", "yes"),
    "ice_road": ("ice_road", "yes"),
    "impassable": ("smoothness", "impassable"),
}
_READ = re.compile(
    f"({'|'.join(_MODES)}|max(weight|height|width|length))(:hgv)?(:conditional)?|"
    + "|".join(tag for tag, *_ in _PLAIN.values())
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SIZE_UNITS = {"": 1, "m": 1, "ft": _FOOT, "'": _FOOT}
_WEIGHT_UNITS = {"": 1000, "t": 1000, "kg": 1, "lbs": _POUND, "st": 2000 * _POUND}


class Signposts:
    """The tags of the source roads, and the scenario's word on them."""

    def __init__(self, network: Network, road_map: RoadMap, scenario: Scenario) -> None:
        assert network.features is not None
        self._ways, self._scenario = network.features, scenario
        self._january = 0 if network.nodes[:, 1].max() >= 0 else 6
        self._tags: dict[int, dict[str, str]] = {}
        for tag in filter(_READ.fullmatch, self._ways.table.columns):
            texts = self._ways.text(tag)
            for feature in (texts != "").nonzero()[0].tolist():
                self._tags.setdefault(feature, {})[tag] = texts[feature].lower()
        self._lifted = cache(self._lifted_on)
        self._nodes: dict[int, list[tuple[Point, dict[str, str]]]] = {}
        lines = road_map.lines
        tree = shapely.STRtree(lines)
        for node in network.tagged_nodes:
            touching = tree.query(shapely.Point(node.at), "dwithin", 1e-9).tolist()
            roads = [road_map.roads[piece] for piece in touching]
            rule = _blocking_rule(node.tags)
            ends = [end for piece in touching for end in shapely.boundary(lines[piece]).geoms]
            arms = 2 * len(roads) - sum(end.coords[0] == node.at for end in ends)
            blocks = rule and arms == 2 and not any(rule in self._lifted(r) for r in roads)
            for piece in touching:
                tags = node.tags | {"blocks": rule if blocks else ""}
                self._nodes.setdefault(piece, []).append((node.at, tags))

    def forbidding(self, road: Road, truck: str, serves: bool, second: float) -> Iterator[str]:
        """Each tag, as TAG=VALUE, that forbids a truck type this road so long after the start."""
        own, nodes = self._tags.get(road.feature, {}), self._nodes.get(road.piece, ())
        if not (own or nodes):
            return
        size = self._size(truck)
        found = [(r, t, own) for r, t in self._closures(own, size["weight"], serves, second)]
        for tags in (own, *(tags for _, tags in nodes)):
            found += [(rule, f"max{rule}", tags) for rule in size if _exceeds(size, rule, tags)]
        kind = self._scenario.classes.get(road.class_name)
        chosen_by = {*((kind.match or ()) if kind else ()), *(self._scenario.roads.keep or ())}
        for rule, tag, tags in found:
            if rule not in self._lifted(road) and tag not in map(self._ways.find, chosen_by):
                yield f"{tag}={tags[tag]}"

    def blocks(self, road: Road) -> Iterator[tuple[Point, str]]:
        """The barriers, gates and fords on a road, each with its place and its rule."""
        return ((at, t["blocks"]) for at, t in self._nodes.get(road.piece, ()) if t["blocks"])

    def _lifted_on(self, road: Road) -> set[str]:
        """The rules that the scenario overrules on a road, or undoes with a `road_changes`."""

        def fits(match: Match) -> bool:
            return bool(self._ways.subset(np.array([road.feature])).matching(match, "")[0])

        rules = dict(self._scenario.roads.overrule)
        for change in self._scenario.road_changes.values():
            named = as_code(road.road_id) in map(as_code, change.ids)
            undoes = change.closed is False or change.ours
            if undoes and (fits(change.match) if change.match else named):
                return set(rules)
        return {r for r, on in rules.items() if (fits(on) if isinstance(on, dict) else on)}

    def _size(self, name: str) -> dict[str, float]:
        truck, us = self._scenario.trucks.get(name, Truck()), self._scenario.units == "us"
        return {
            size: ordinary
            if getattr(truck, size) is None
            else getattr(truck, size) * ((_POUND if size == "weight" else _FOOT) if us else 1)
            for size, ordinary in _ORDINARY.items()
        }

    def _closures(
        self, tags: dict[str, str], kilograms: float, serves: bool, second: float
    ) -> Iterator[tuple[str, str]]:
        """Each rule that closes the road, with its tag."""
        for rule, (tag, *values) in _PLAIN.items():
            if tags.get(tag) in values:
                yield rule, tag
        mode = next((m for m in _MODES if m in tags or f"{m}:conditional" in tags), None)
        if mode is None or (mode == "hgv" and kilograms <= 3500):
            return
        if f"{mode}:conditional" in tags:
            if rule := self._closed_at(tags[f"{mode}:conditional"], second):
                yield rule, f"{mode}:conditional"
        elif tags[mode] in _SHUT:
            yield "hgv" if mode == "hgv" else "access", mode
        elif tags[mode] == "private" and serves and mode != "hgv":
            yield "private", mode

    def _closed_at(self, text: str, second: float) -> str:
        """The rule by which a conditional tag closes a road at that second, if it plainly does."""
        plain = re.fullmatch(r"no *@ *\(?([^();@]+)\)?", text)
        when = plain[1].strip() if plain else ""
        if months := re.fullmatch(r"([a-z]{3})(?: \d\d?)? *- *([a-z]{3})(?: \d\d?)?", when):
            first, last = (_MONTHS.index(m) if m in _MONTHS else -1 for m in months.groups())
            midwinter = (self._january - first) % 12 <= (last - first) % 12
            return "seasonal" * (midwinter and min(first, last) >= 0)
        hours = re.fullmatch(r"([0-2]\d:[0-5]\d) *- *([0-2]\d:[0-5]\d)", when)
        if hours and second < 60 * (self._scenario.max_route_minutes or float("inf")):
            opens, closes = map(parse_clock, hours.groups())
            now = parse_clock(self._scenario.start) + second
            return "conditional" * ((now - opens) % _DAY < (closes - opens) % _DAY)
        return "seasonal" * (when in ("winter", "snow"))


def _blocking_rule(tags: dict[str, str]) -> str:
    if tags.get("ford") == "yes":
        return "ford"
    said = [value for tag, value in tags.items() if tag.partition(":")[0] in (*_MODES, "locked")]
    if "locked" in tags or any(value not in ("no", "private") for value in said):
        return ""
    kind = tags.get("barrier")
    return "barrier" if kind in _SOLID else "gate" if kind in _GATES else ""


def _exceeds(size: dict[str, float], rule: str, tags: dict[str, str]) -> bool:
    tag = f"max{rule}"
    if tag not in tags or any(
        f"{tag}:{e}" in tags for e in ("hgv", "conditional", "hgv:conditional")
    ):
        return False
    stated = re.fullmatch(r"""(\d+\.?\d*) ?([a-z]*|')(?:(?<=')(\d+)")?""", tags[tag])
    units = _WEIGHT_UNITS if rule == "weight" else _SIZE_UNITS
    if not stated or stated[2] not in units:
        return False
    limit = (float(stated[1]) + float(stated[3] or 0) / 12) * units[stated[2]]
    return 0 < limit < size[rule] * (1 - 1e-6)
