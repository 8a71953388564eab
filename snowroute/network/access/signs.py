"""What the OpenStreetMap tags of a way or a node mean to a plow truck."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from snowroute.files.gis import Features
from snowroute.files.gis.features import as_text
from snowroute.network.access import measures
from snowroute.network.access.conditions import Occasion, clauses, shut_all_winter

Tags = Mapping[str, str]

HEAVY_KILOGRAMS = 3500  # above which a vehicle is an `hgv`
_FEWEST_AXLES = 2
_MODES = ("access", "vehicle", "motor_vehicle", "motorcar", "hgv")  # each overrides the one before
_BARRED = {"no", "military", "forestry", "agricultural", "emergency", "official", "psv", "bus"}
_PRIVATE = {"private", "customers", "permit", "residents", "employees", "restricted", "license"}
_OPEN = {"yes", "designated", "permissive", "destination", "delivery", "discouraged", "public"}
_PASSABLE = {"no", "cattle_grid", "toll_booth", "border_control", "entrance", "kerb", "arch"}
_PASSABLE |= {"sally_port", "bump_gate", "checkpoint", "coupure"}
_OUT_OF_SEASON = {"seasonal", "summer"}  # as values of access
_PLAIN_SIGNS = {  # by tag, its rule and the values under which that holds
    "ice_road": ("ice_road", ("yes",)),
    "winter_road": ("ice_road", ("yes",)),
    "surface": ("ice_road", ("ice", "snow")),
    "smoothness": ("impassable", ("horrible", "very_horrible", "impassable")),
    **dict.fromkeys(("impassable", "4wd_only", "abandoned", "disused"), ("impassable", ("yes",))),
    "ownership": ("private", ("private",)),
    **{f"{mode}:winter": ("seasonal", ("no",)) for mode in _MODES},
}
_LIMIT_TAGS = {
    "weight": ("maxweight", "maxweightrating", "maxaxleload"),
    "height": ("maxheight",),
    "width": ("maxwidth",),
    "length": ("maxlength",),
}
_LIMIT_SUFFIXES = ("", ":hgv", ":physical", ":forward", ":backward")
_ONE_WAYS = tuple(f"oneway:{mode}" for mode in _MODES[1:])

# All that is read. A tag stands before those whose names begin with its own.
SIGN_TAGS = (
    *(f"{mode}{end}" for end in ("", ":conditional", ":forward", ":backward") for mode in _MODES),
    *(
        f"{tag}{end}"
        for end in (*_LIMIT_SUFFIXES, ":conditional", ":hgv:conditional")
        for tags in _LIMIT_TAGS.values()
        for tag in tags
    ),
    *("oneway", *_ONE_WAYS, "oneway:conditional", "winter_service", "seasonal", "ford"),
    *(*_PLAIN_SIGNS, "barrier", "locked", "snowplowing", "opening_hours"),
)


class Sign(NamedTuple):
    """One thing that keeps a truck off a road, or from serving it."""

    rule: str  # a key of `roads.overrule`
    tag: str  # the one that says so
    size: str = ""  # weight, height, width or length, if it holds only for larger trucks
    limit: float = 0.0  # in kilograms or metres; NaN if it cannot be read
    heading: str = ""  # forward or backward, if it holds only for that direction


def tags_of(ways: Features) -> list[dict[str, str]]:
    """For each way, those of `SIGN_TAGS` that it has, in lower case."""
    found: list[dict[str, str]] = [{} for _ in range(len(ways))]
    for tag in ways.table.columns.intersection(SIGN_TAGS):
        column = ways.table[tag].reset_index(drop=True).dropna()
        for row, value in zip(column.index, column.tolist(), strict=True):
            if text := as_text(value).lower():
                found[row][tag] = {"true": "yes", "false": "no"}.get(text, text)
    return found


def way_signs(tags: Tags, occasion: Occasion) -> Iterator[Sign]:
    """All that a way's tags hold against a truck."""
    yield from _access(tags, occasion)
    yield from _limits(tags, occasion)
    yield from _headings(tags, occasion)
    tag = "winter_service" if "winter_service" in tags else "snowplowing"
    if tags.get(tag) in ("no", "none"):
        yield Sign("winter_service", tag)
    if not re.search(r"^no$|(?<!no.)(?<!not.)winter|wet", tags.get("seasonal", "no")):
        yield Sign("seasonal", "seasonal")
    yield from (Sign("seasonal", mode) for mode in _MODES if tags.get(mode) in _OUT_OF_SEASON)
    if shut_all_winter(tags.get("opening_hours", ""), occasion):
        yield Sign("seasonal", "opening_hours")
    if tags.get("ford", "no") != "no":
        yield Sign("ford", "ford")
    for tag, (rule, values) in _PLAIN_SIGNS.items():
        if tags.get(tag) in values:
            yield Sign(rule, tag)


def node_signs(tags: Tags, occasion: Occasion) -> Iterator[Sign]:
    """All that a node's tags hold against a truck that would pass through it."""
    yield from _limits(tags, occasion)
    if tags.get("ford", "no") != "no":
        yield Sign("ford", "ford")
    if not (kind := tags.get("barrier")):
        return
    rule = "gate" if "gate" in kind or kind == "chain" else "barrier"
    signs = list(_access(tags, occasion))
    yield from (sign for sign in signs if sign.size)
    opened = any(tags.get(mode) in _OPEN for mode in _MODES if mode != "motorcar")
    opened |= rule == "gate" and (tags.get("locked") == "no" or tags.get("motorcar") in _OPEN)
    shut = any(not sign.size for sign in signs) or tags.get("locked") == "yes"
    # A bar of unstated height is there to keep trucks out.
    measured = kind == "height_restrictor" and any(tag.startswith("maxheight") for tag in tags)
    if shut or not (opened or measured or kind in _PASSABLE):
        yield Sign(rule, "barrier")


def is_no_road(tags: Tags) -> bool:
    """Whether motor vehicles are never allowed, as against only some of them or at some times."""
    conditional = any(f"{mode}:conditional" in tags for mode in _MODES)
    signs = _access(tags, Occasion())
    return not conditional and any(s.rule == "access" and tags[s.tag] == "no" for s in signs)


def strictest_access(values: Iterable[str]) -> str:
    """Of several values of a tag, one that bars trucks, or else a private one, or else none."""
    ranks = {value: 2 * (value in _BARRED) + (value in _PRIVATE) for value in values}
    return max(ranks, key=ranks.__getitem__) if any(ranks.values()) else ""


def _rule_of(value: str) -> str | None:
    """Empty if the value lets a truck in, and None if it says nothing. The freest part counts."""
    parts = {part.strip() for part in value.split(";")}
    rules = (("", _OPEN), ("private", _PRIVATE), ("access", _BARRED))
    return next((rule for rule, values in rules if parts & values), None)


def _access(tags: Tags, occasion: Occasion) -> Iterator[Sign]:
    holding: list[Sign] = []
    for mode in _MODES:
        stated = _rule_of(tags.get(mode, ""))
        own = None if stated is None else [Sign(stated, mode)] * bool(stated)
        for clause in clauses(tags.get(tag := f"{mode}:conditional", ""), occasion):
            rule = _rule_of(clause.value)
            if rule == "" and clause.certain and not clause.over:
                own = []
            elif rule:
                when = "seasonal" if clause.seasonal else "conditional"
                sizes = clause.over.items() or [("", 0.0)]
                rule = rule if rule == "private" else when
                own = (holding if own is None else own) + [Sign(rule, tag, *s) for s in sizes]
        if own is None:
            continue
        if mode == "hgv":
            own = [sign if sign in holding else _for_heavy_trucks(sign) for sign in own]
        # What is open to cars need not be to trucks, and a road stays private whoever may use it.
        opens = mode != "motorcar" and (mode != "hgv" or not own)
        kept = [s for s in holding if not opens or (mode == "hgv" and s.rule == "private")]
        holding = list(dict.fromkeys(kept + own))
    yield from holding


def _for_heavy_trucks(sign: Sign) -> Sign:
    if sign.size:
        return sign
    rule = "hgv" if sign.rule in ("access", "private") else sign.rule
    return Sign(rule, sign.tag, "weight", HEAVY_KILOGRAMS)


def _limits(tags: Tags, occasion: Occasion) -> Iterator[Sign]:
    if not any(tag.startswith("max") for tag in tags):
        return
    for size, names in _LIMIT_TAGS.items():
        read = measures.kilograms if size == "weight" else measures.metres
        for name in names:
            stated = {tag: tags[tag] for end in _LIMIT_SUFFIXES if (tag := name + end) in tags}
            if f"{name}:hgv" in stated:
                stated.pop(name, None)
            for tag in (f"{name}:conditional", f"{name}:hgv:conditional"):
                for clause in clauses(tags.get(tag, ""), occasion):
                    if clause.certain:
                        stated = {t: v for t, v in stated.items() if t.endswith(":physical")}
                    stated[tag] = f"{stated[tag]};{clause.value}" if tag in stated else clause.value
            for tag, text in stated.items():
                limit = read(text) * (_FEWEST_AXLES if name == "maxaxleload" else 1)
                if limit != math.inf:
                    yield Sign(size, tag, size, limit)


def _headings(tags: Tags, occasion: Occasion) -> Iterator[Sign]:
    against = {"yes": "backward", "1": "backward", "-1": "forward"}
    if tags.get("oneway") == "reversible":  # nothing says which way it runs during the storm
        yield Sign("conditional", "oneway")
    tag = next((tag for tag in reversed(_ONE_WAYS) if tag in tags), "")
    if tags.get(tag) in against:
        yield Sign("access", tag, heading=against[tags[tag]])
    for clause in clauses(tags.get("oneway:conditional", ""), occasion):
        if clause.value in against:
            yield Sign("conditional", "oneway:conditional", heading=against[clause.value])
    for heading in ("forward", "backward"):
        tag = next((tag for mode in reversed(_MODES) if (tag := f"{mode}:{heading}") in tags), "")
        if _rule_of(tags.get(tag, "")) == "access":
            yield Sign("access", tag, heading=heading)
