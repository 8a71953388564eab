"""Guessing classes of road, and which of them an agency would plow."""

import re
from itertools import groupby
from typing import NamedTuple

import numpy as np

from snowroute.files.gis import Features
from snowroute.network.diagnostics.columns import columns_like, osm_class_column
from snowroute.network.readers.source import Source

_MOST_VALUES = 40
_MOST_CLASSES = 6
_PRIORITIES = (".*priority.*|(snow|plow|winter)?(prio|pri)",)
_PLOW_CODES = ("(snow|plow|plough|salt|winter)(class|code|group|level|type|cat)?",)
_CLASS_CODES = (
    "(f|fun|func|functional|road|rd|street|st)?(class|cls|system)(code|ification)?|n?fc|major.*",
)
_OWNERS = (".*(own|juris|maint).*",)
_NOT_PUBLIC = re.compile(r"priv|pvt|not\b|non\W?(public|maint)|unmaint|unassumed|unopened")

# The first kind whose words a value holds is its kind.
_WORDS = {
    "other": r"private|driveway|alley|\blane\b|laneway|trail|path|parking|walk|unassumed|unopened",
    "freeway": "interstate|freeway|expressway|motorway|turnpike|ramp",
    "local": "local|residential|neighbou?rhood|unclassified|minor (road|street)",
    "collector": "collector|tertiary$",
    "main": "arterial|highway|primary|secondary|principal|major|trunk",
}
_OSM = {
    "freeway": ["motorway", "motorway_link"],
    "main": ["trunk", "trunk_link", "primary", "primary_link", "secondary", "secondary_link"],
    "collector": ["tertiary", "tertiary_link"],
    "local": ["residential", "unclassified", "living_street", "road"],
}
_TIGER = {"freeway": ["S1100", "S1630"], "main": ["S1200"], "local": ["S1400", "S1640"]}


class ClassGuess(NamedTuple):
    """A class of roads for the scenario that `init` writes."""

    name: str  # as in [classes.NAME]
    match: dict[str, list[str]]  # the values of each column; empty if it takes the rest
    kind: str  # freeway, main, collector, local or other; it sets the speeds
    served: bool  # false if it is only driven
    remark: str = ""  # a comment for the scenario file


_REST = ClassGuess("other", {}, "other", False, "every other road is only driven")
_LOCAL_REST = ClassGuess("local", {}, "local", True, "every other road is a local street")


def guess_classes(source: Source) -> list[ClassGuess]:
    """Classes for a road file, in the order in which they are tried.

    The last takes the rest. At least one is served, and only the last may be empty.
    """
    features = source.features
    guesses = _not_public(features) + _public(source)
    left = np.ones(len(features), bool)
    useful = []
    for guess in guesses:
        taken = features.matching(guess.match, "") & left
        left &= ~taken
        if taken.any():
            useful.append(guess)
    if not any(guess.served for guess in useful):
        useful = [guess._replace(served=True, remark="") for guess in useful]
    return useful + [_REST] * bool(useful[-1].match)


def _public(source: Source) -> list[ClassGuess]:
    features = source.features
    if column := "highway" if source.is_osm else osm_class_column(features):
        return _by_kind(features, column, _OSM)
    if column := _coded(features, _PRIORITIES):
        return _by_priority(features, column)
    if (column := features.find("MTFCC")) and features.holds(column, _TIGER["local"]).any():
        return _by_kind(features, column, _TIGER)
    if worded := _worded(features):
        return worded
    if column := _coded(features, _PLOW_CODES):
        return _by_priority(features, column)
    if column := _coded(features, _CLASS_CODES):
        return _by_class_code(features, column)
    return [
        ClassGuess("all", {}, "local", True, "no column of classes was found, so all are alike")
    ]


def _not_public(features: Features) -> list[ClassGuess]:
    for column in columns_like(features, _OWNERS):
        values = features.common_values(column, _MOST_VALUES)
        if private := [value for value in values if _NOT_PUBLIC.match(value.lower())]:
            return [ClassGuess("private", {column: private}, "other", False, "not the agency's")]
    return []


def _by_kind(features: Features, column: str, kinds: dict[str, list[str]]) -> list[ClassGuess]:
    present = features.common_values(column, 200)
    return [
        ClassGuess(
            kind,
            {column: [value for value in kinds[kind] if value in present]},
            kind,
            served=kind != "freeway",
            remark="freeways and ramps are another agency's" * (kind == "freeway"),
        )
        for kind in ("freeway", "main", "collector", "local")
        if kind in kinds
    ] + [_REST]


def _worded(features: Features) -> list[ClassGuess]:
    """Go by the column that calls most roads by words such as arterial and local."""
    best, best_share = [], 0.6
    for column in features.table.columns:
        values = features.common_values(column, _MOST_VALUES + 1)
        kinds: dict[str, list[str]] = {}
        for value in values if len(values) <= _MOST_VALUES else ():
            if kind := _kind_of(value):
                kinds.setdefault(kind, []).append(value)
        if "freeway" in kinds and all("ramp" in value.lower() for value in kinds["freeway"]):
            kinds.setdefault("main", []).extend(kinds.pop("freeway"))  # the ramps of main roads
        share = sum(values[value] for listed in kinds.values() for value in listed) / len(features)
        if share > best_share and "local" in kinds and len(kinds) > 1:
            *known, _ = _by_kind(features, column, kinds)
            other = _REST._replace(match={column: kinds.get("other", [])}, remark="not plowed")
            unknown = _LOCAL_REST._replace(name="unknown", remark="served as local streets")
            best, best_share = [*known, other._replace(name="minor"), unknown], share
    return best


def _kind_of(value: str) -> str | None:
    kinds = [kind for kind, words in _WORDS.items() if re.search(words, value.lower())]
    # "Collector - residential" is a collector.
    return kinds[1] if kinds[1:] and kinds[0] == "local" else next(iter(kinds), None)


def _coded(features: Features, patterns: tuple[str, ...]) -> str | None:
    columns = columns_like(features, patterns)
    return next((c for c in columns if 1 < len(set(features.text(c))) <= _MOST_VALUES), None)


def _ordered_codes(features: Features, column: str) -> list[list[str]]:
    """The values, most important first. Many are grouped by their first character."""
    ranks = ("emergency", "high", "first", "primary", "medium", "second", "third", "low")

    def order(value: str) -> tuple[int, list[str]]:
        rank = next((i for i, word in enumerate(ranks) if word in value.lower()), len(ranks))
        return rank, [part.zfill(9) for part in re.split(r"(\d+)", value.lower())]

    unplowed = ("0", "n", "no", "none", "false", "n/a", "na", "-1")
    values = [v for v in features.common_values(column, _MOST_VALUES) if v.lower() not in unplowed]
    if len(values) <= _MOST_CLASSES:
        return [[value] for value in sorted(values, key=order)]
    return [list(group) for _, group in groupby(sorted(values, key=order), lambda value: value[0])]


def _by_priority(features: Features, column: str) -> list[ClassGuess]:
    codes = _ordered_codes(features, column)
    kinds = ["main", "collector"][: max(len(codes) - 1, 0)] + ["local"] * len(codes)
    return [
        ClassGuess(f"priority-{rank}", {column: values}, kind, served=True)
        for rank, (values, kind) in enumerate(zip(codes, kinds, strict=False), 1)
    ] + [_REST]


def _by_class_code(features: Features, column: str) -> list[ClassGuess]:
    """Lower codes are taken for larger roads, and the commonest for local streets."""
    codes = [value for group in _ordered_codes(features, column) for value in group]
    values, counts = np.unique(features.text(column), return_counts=True)
    commonest = values[counts.argmax()]
    larger = codes[: codes.index(commonest)] if commonest in codes else codes
    split = max(len(larger) * 2 // 3, 1)
    remark = "lower codes are larger roads"
    return [
        ClassGuess("main", {column: larger[:split]}, "main", True, remark),
        ClassGuess("collector", {column: larger[split:]}, "collector", True),
        _LOCAL_REST,
    ]
