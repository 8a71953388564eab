"""The rules of an Overture segment, as the OpenStreetMap tags that say the same."""

from collections.abc import Iterator, Mapping
from typing import Any

from snowroute.files.gis.features import as_text
from snowroute.network.readers.osm import MAIN_HIGHWAYS

Rule = dict[str, Any]
Segment = Mapping[str, Any]  # its fields, with the nested ones as lists and dictionaries

RULE_FIELDS = (
    *("access_restrictions", "speed_limits", "road_flags", "road_surface"),
    *("subclass_rules", "level_rules", "routes"),
)
# The modes that a plow truck belongs to, and the tag for each.
_MODES = {"vehicle": "vehicle", "motor_vehicle": "motor_vehicle", "car": "motorcar"}
_MODES |= {"truck": "hgv", "hgv": "hgv"}
_USERS = {"at_destination": "destination", "to_deliver": "delivery", "as_customer": "customers"}
_USERS |= {"to_farm": "agricultural", "for_forestry": "forestry", "as_permitted": "permit"}
_FLAGS = {"is_bridge": "bridge", "is_tunnel": "tunnel"}
_UNBUILT = {"is_under_construction": "construction", "is_abandoned": "abandoned"}
_HEADINGS = ("forward", "backward")


def listed_in(value: Any) -> list[Any]:
    """A field's entries: none for a null, and one for a value that is no list."""
    return value if isinstance(value, list) else [value] * (value is not None)


def table_in(value: Any) -> Rule:
    """A field that should be a table; empty if it is null."""
    return value if isinstance(value, dict) else {}


def ranged_rules(segment: Segment) -> Iterator[Rule]:
    """Every rule that may hold for only a stretch of the segment."""
    for field in RULE_FIELDS:
        yield from map(table_in, listed_in(segment.get(field)))
    yield from _name_rules(segment)


def stretch_of(rule: Rule) -> tuple[float, float]:
    """Where a rule holds, as shares of the segment's length."""
    first, last = listed_in(rule.get("between")) or (0, 1)
    return float(first), float(last)


def truck_tags(rule: Rule) -> list[str]:
    """The tags of access that a rule is about; none if it is only for buses or the like."""
    modes = listed_in(table_in(rule.get("when")).get("mode"))
    return [_MODES[mode] for mode in modes if mode in _MODES] if modes else ["access"]


def tags_at(segment: Segment, share: float) -> dict[str, str]:
    """The segment's tags at this share of its length."""

    def holding(rules: Any) -> list[Rule]:
        tables = filter(None, map(table_in, listed_in(rules)))
        return [rule for rule in tables if stretch_of(rule)[0] <= share <= stretch_of(rule)[1]]

    def value(rules: Any, key: str = "value") -> str:
        return next((as_text(rule[key]) for rule in holding(rules)[::-1] if rule.get(key)), "")

    flags = [
        f for rule in holding(segment.get("road_flags")) for f in listed_in(rule.get("values"))
    ]
    subclass = value(segment.get("subclass_rules")) or as_text(segment.get("subclass"))
    kind = as_text(segment.get("class"))
    if kind in MAIN_HIGHWAYS and (subclass == "link" or "is_link" in flags):
        kind += "_link"
    kind = next((_UNBUILT[flag] for flag in flags if flag in _UNBUILT), kind)
    names, is_road = _name_rules(segment), segment.get("subtype") in (None, "road")
    local_names = [rule for rule in names if rule.get("between")]
    tags = {
        "highway": {"unknown": "road"}.get(kind, kind) if is_road else "",
        "service": subclass * (kind == "service"),
        "name": value(local_names) or as_text(table_in(segment.get("names")).get("primary")),
        "ref": value(segment.get("routes"), "ref"),
        "surface": value(segment.get("road_surface")),
        "layer": value(segment.get("level_rules")),
        **{_FLAGS[flag]: "yes" for flag in flags if flag in _FLAGS},
        **_speed_tags(holding(segment.get("speed_limits"))),
        **_access_tags(holding(segment.get("access_restrictions"))),
    }
    return {tag: text for tag, text in tags.items() if text}


def _name_rules(segment: Segment) -> list[Rule]:
    rules = map(table_in, listed_in(table_in(segment.get("names")).get("rules")))
    return [rule for rule in rules if rule.get("variant") == "common" and not rule.get("language")]


def _measure(figure: Rule) -> str:
    return f"{as_text(figure.get('value'))} {figure.get('unit') or ''}".strip()


def _speed_tags(rules: list[Rule]) -> dict[str, str]:
    tags = {}
    for rule in rules:
        when, modes = table_in(rule.get("when")), truck_tags(rule)
        if rule.get("max_speed") and modes and not when.get("during"):
            end = when.get("heading") or ("hgv" if modes == ["hgv"] or when.get("vehicle") else "")
            tags[f"maxspeed:{end}".rstrip(":")] = _measure(table_in(rule["max_speed"]))
    return tags


def _access_tags(rules: list[Rule]) -> dict[str, str]:
    """Later rules win. But one for both headings, such as a truck route's, lifts no one-way."""
    tags: dict[str, str] = {}
    is_open: dict[str, bool] = {}  # by heading, where a rule names one

    def add(tag: str, text: str) -> None:
        tags[tag] = f"{tags[tag]}; {text}" if tag in tags else text

    for rule in filter(truck_tags, rules):
        when, denied = table_in(rule.get("when")), rule.get("access_type") == "denied"
        users = listed_in(when.get("using")) + listed_in(when.get("recognized"))
        heading, during = when.get("heading"), when.get("during")
        if denied and users:  # a ban on customers or students is none on a plow
            continue
        value = ";".join(_USERS.get(user, "private") for user in users)
        value = value or ("no" if denied else "yes")
        if sizes := list(map(table_in, listed_in(when.get("vehicle")))):
            for tag, text in _limits(sizes, denied, during, value):
                add(tag, text)
                if not denied and "@" not in text:  # "only up to this size" follows "none at all"
                    tags = {t: v for t, v in tags.items() if t not in truck_tags(rule) or v != "no"}
        elif heading and during:
            if denied:
                add("oneway:conditional", f"{'-1' if heading == 'forward' else 'yes'} @ ({during})")
        elif heading and not users:
            is_open[heading] = not denied
        else:
            for tag in truck_tags(rule):
                if during:
                    add(f"{tag}:conditional", f"{value} @ ({during})")
                else:
                    tags[tag] = value
    if tags.get("access") == "no" and any(is_open.values()):
        del tags["access"]
        is_open = dict.fromkeys(_HEADINGS, False) | is_open
    forward, backward = (is_open.get(heading, True) for heading in _HEADINGS)
    if not (forward or backward):
        return tags | {"oneway": "no", "motor_vehicle": "no"}
    return tags | {"oneway": "no" if forward and backward else "yes" if forward else "-1"}


def _limits(sizes: list[Rule], denied: bool, during: Any, value: str) -> Iterator[tuple[str, str]]:
    for size in sizes:
        tag, above = f"max{size.get('dimension')}", "greater" in str(size.get("comparison"))
        if above == denied and during:
            yield f"{tag}:conditional", f"{_measure(size)} @ ({during})"
        elif above == denied:
            yield tag, _measure(size)
        elif above and value in ("destination", "delivery"):
            yield f"{tag}:conditional", f"none @ ({value})"
