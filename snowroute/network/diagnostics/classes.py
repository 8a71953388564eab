"""Guessing classes of road, and which of them an agency would plow."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from snowroute.network.diagnostics.columns import RoadFile
from snowroute.network.evidence.doubts import ONLY_CLASS, UNKNOWN_CLASS, used_columns
from snowroute.network.evidence.hierarchy import ThroughTraffic
from snowroute.network.evidence.kinds import RANKS, ColumnMeanings
from snowroute.network.evidence.names import named_as
from snowroute.network.evidence.survey import Survey, is_called, is_word
from snowroute.network.readers.attributes import name_parts

_MOST_CLASSES = 6
_MAIN_OWNER = 3 / 4  # of the public roads, for a file to be taken for that owner's
_FULL_PRIORITIES = 1 / 3  # of the lines; fewer are only a list of emergency routes

_RANKS = (
    *("emergency", "critical", "high", "first", "primary", "main", "arter", "medium", "second"),
    *("collector", "third", "tertiary", "low", "local", "resident"),
)

_Match = dict[str, list[str]]


class ClassGuess(NamedTuple):
    """A class of roads for the scenario that `init` writes."""

    name: str  # as in [classes.NAME]
    match: _Match  # the values of each column; empty if it takes the rest
    kind: str  # freeway, main, collector, local or other; it sets the speeds and the turns
    served: bool  # false if it is only driven
    remark: str = ""  # a comment for the scenario file
    by_codes: bool = False  # what the values mean is only a guess


_UNKNOWN_REMARK = "not understood; served as local streets"
_REST = ClassGuess("other", {}, "other", False, "every other road is only driven")
_LOCAL_REST = ClassGuess("local", {}, "local", True, "every other road is a local street")


def guess_classes(file: RoadFile) -> list[ClassGuess]:
    """Classes for a file's roads, in the order in which they are tried.

    The last class takes the rest. At least one is served, and only the last may be empty.
    """
    survey, reads, names = file.survey, file.meanings, name_parts(file.spec)
    priority = _coded(survey, "priority", reads)
    if priority and file.roads.is_osm and not is_called("plow", priority):
        priority = None  # OpenStreetMap's is the right of way
    # What the file itself says is plowed is served, whoever owns it.
    unless = {r.column: r.values("unplowed", None) for r in reads if r.values("plowed")}
    if priority:
        unless[priority] = [v for v in survey.counts(priority) if not v or is_word("unplowed", v)]
    others = [
        guess._replace(match=unless | guess.match) for guess in _of_others(survey, reads, names)
    ]
    unplowed = [
        ClassGuess("not-plowed", {r.column: r.values("unplowed")}, "local", False, "not plowed")
        for r in reads
    ]
    guesses = _taking_some(survey, [*unplowed, *others, *_served(file, priority, unless)])
    if not any(guess.served for guess in guesses):
        guesses = [
            guess._replace(served=True, remark="the file has no others") for guess in guesses
        ]
    return guesses + [_REST] * bool(guesses[-1].match)


def _taking_some(survey: Survey, guesses: list[ClassGuess]) -> list[ClassGuess]:
    """Without the empty ones and the values that no road has, and each with a name of its own."""
    features, names, useful = survey.features, Counter[str](), []
    left = np.ones(len(features), bool)
    for guess in guesses:
        taken = features.matching(guess.match, "") & left
        left &= ~taken
        if taken.any():
            names[guess.name] += 1
            match = {c: [v for v in vs if v in survey.counts(c)] for c, vs in guess.match.items()}
            number = f"-{names[guess.name]}" * (names[guess.name] > 1)
            useful.append(guess._replace(name=guess.name + number, match=match))
    return useful


def _of_others(
    survey: Survey, reads: list[ColumnMeanings], names: list[str]
) -> Iterator[ClassGuess]:
    """The roads that the file's agency is unlikely to plow."""
    owners = next((read for read in reads if read.role == "owner"), None)
    others = _other_owners(survey, owners) if owners else []
    is_state = "city" in others and "county" in others and "state" not in others
    remark = "the file is the state's" if is_state else "freeways and ramps are another agency's"
    for read in reads:
        match = {read.column: read.values("freeway", "ramp")}
        yield ClassGuess("freeway", match, "freeway", is_state, remark)
    if match := named_as(survey, names, "interstate"):
        yield ClassGuess("interstate", match, "freeway", is_state, f"by its name; {remark}")
        if match := named_as(survey, names, "interstate_ramp"):
            yield ClassGuess("ramp", match, "main", is_state, f"by its name; {remark}")
    for read in reads:
        match = {read.column: read.values("private")}
        yield ClassGuess("private", match, "other", False, "not the agency's")
    told = owners is not None and any(owners.meanings.values())
    for read in [owners] if owners and told else reads:
        for owner in others if told else ["state"]:
            kind, match = "main" if owner == "state" else "local", {read.column: read.values(owner)}
            yield ClassGuess(owner, match, kind, False, f"the {owner} plows its own")
    for read in reads:
        yield ClassGuess("minor", {read.column: read.values("minor")}, "other", False, "not plowed")


def _other_owners(survey: Survey, read: ColumnMeanings) -> list[str]:
    """The governments whose file this is not, going by who owns most of it."""
    features = survey.features
    # Towns have many short lines and counties few long ones, so both measures count.
    lengths = shapely.length(features.shapes)
    lengths = lengths / lengths.sum() + 1 / len(features)
    owned = {
        owner: lengths[features.holds(read.column, read.values(owner))].sum()
        for owner in ("city", "county", "state")
    }
    # An owner that goes by its own name, as "Springfield", is taken for a city.
    owned["city"] += lengths[features.holds(read.column, filter(None, read.values(None)))].sum()
    if owned["state"] > _MAIN_OWNER * sum(owned.values()):
        return ["city", "county"]
    local = owned["city"] + owned["county"]
    return ["state", *(o for o in ("city", "county") if owned[o] < (1 - _MAIN_OWNER) * local)]


def _served(file: RoadFile, priority: str | None, unless: _Match) -> list[ClassGuess]:
    survey, reads = file.survey, file.meanings
    first = _by_priority(survey, priority) if priority else []
    first = [
        guess._replace(kind="main") if _has_main_roads(file, guess) else guess for guess in first
    ]
    if priority and survey.counts(priority).get("", 0) < (1 - _FULL_PRIORITIES) * len(
        survey.features
    ):
        return first
    ranked = next((read for read in reads if read.values("main", "collector")), None)
    if ranked is None and (column := _coded(survey, "plow_code", reads)):
        return first + [guess._replace(by_codes=True) for guess in _by_priority(survey, column)]
    if ranked is None and (by_codes := _by_class_codes(file)):
        return first + by_codes
    ranked = ranked or next((read for read in reads if read.role == "class"), None)
    if ranked is None:
        remark = "no column of classes was found, so all are alike"
        return [*first, ClassGuess(ONLY_CLASS, {}, "local", True, remark)]
    values = {kind: ranked.values(kind) for kind in RANKS}
    values["main"] += ranked.values("freeway", "ramp", "state")  # those that no other class took
    values["local"] += ranked.values("open") + ranked.values("private", "minor") * bool(unless)
    unknown = {ranked.column: ranked.values(None)}
    return [
        *first,
        *(ClassGuess(kind, {ranked.column: values[kind]}, kind, True) for kind in RANKS),
        ClassGuess(UNKNOWN_CLASS, unknown, "local", True, _UNKNOWN_REMARK),
    ]


def _has_main_roads(file: RoadFile, guess: ClassGuess) -> bool:
    """Whether a priority's roads are mostly main ones, and so need the main roads' turn rules."""
    features = file.survey.features
    own = features.matching(guess.match, "")
    mains = (
        features.holds(r.column, r.values("main", "state"))
        for r in file.meanings
        if r.role == "class"
    )
    return any((main & own).sum() > own.sum() / 2 for main in mains)


def _coded(survey: Survey, role: str, reads: list[ColumnMeanings]) -> str | None:
    """A column of this role whose values are codes, and not words that were understood."""
    known = {
        read.column
        for read in reads
        if (read.role != "status" or read.values("open")) and len(read.values("plowed")) < 2
    }
    columns = survey.called(role, survey.coded)
    return next((c for c in columns if c not in known and len(survey.counts(c)) > 1), None)


def _worded_rank(value: str) -> int:
    return next((i for i, word in enumerate(_RANKS) if word in value.lower()), len(_RANKS))


def _ordered_codes(survey: Survey, column: str) -> list[list[str]]:
    """The values, most important first. Many are grouped by their first character."""

    def order(value: str) -> tuple[int, list[str]]:
        return _worded_rank(value), [part.zfill(9) for part in re.split(r"(\d+)", value.lower())]

    values = sorted(
        (v for v in survey.counts(column) if v and not is_word("unplowed", v)), key=order
    )
    if len(values) <= _MOST_CLASSES:
        return [[value] for value in values]
    return [list(group) for _, group in groupby(values, lambda value: value[0])]


def _by_priority(survey: Survey, column: str) -> list[ClassGuess]:
    codes = _ordered_codes(survey, column)
    kinds = ["main", "collector"][: max(len(codes) - 1, 0)] + ["local"] * len(codes)
    grouped = any(len(values) > 1 for values in codes)
    unsure = grouped or not all(
        re.search(r"\d|^[a-e]$", value.lower()) or _worded_rank(value) < len(_RANKS)
        for value, *_ in codes
    )

    def name(rank: int, values: list[str]) -> str:
        code = re.search(r"\d+[a-z]?$|^[a-z]$", values[0].lower())
        return f"priority-{(values[0][0] if grouped else code[0]) if code else rank}"

    unplowed = [value for value in survey.counts(column) if value and is_word("unplowed", value)]
    return [
        *(
            ClassGuess(name(rank, values), {column: values}, kind, served=True, by_codes=unsure)
            for rank, (values, kind) in enumerate(zip(codes, kinds, strict=False), 1)
        ),
        ClassGuess("no-priority", {column: unplowed}, "local", False, "not plowed"),
    ]


def _by_class_codes(file: RoadFile) -> list[ClassGuess]:
    """Classes from a column whose codes nothing explains; its commonest is for local streets."""
    survey = file.survey
    explained = used_columns(file.roads, file.spec, {})
    explained |= {
        read.column
        for read in file.meanings
        if read.role not in ("class", "status") or read.values("local")
    }
    named = [c for c in survey.called("class", survey.coded) if c not in explained]
    columns = [*named, *(c for c in survey.unexplained(explained) if not _is_about_use(c))]
    hierarchy = ThroughTraffic(survey, file.pieces()) if columns else None
    for column in dict.fromkeys(columns):
        if hierarchy and not survey.share(column, "only_a_street_type"):
            larger, remark = _larger_roads(survey, column, hierarchy.larger_values(column))
            if larger:
                split = max(len(larger) * 2 // 3, 1)
                _, *others = survey.counts(column)
                unknown = [value for value in others if value not in (*larger, "", "0")]
                return [
                    ClassGuess("main", {column: larger[:split]}, "main", True, remark, True),
                    ClassGuess(
                        "collector", {column: larger[split:]}, "collector", True, remark, True
                    ),
                    ClassGuess(UNKNOWN_CLASS, {column: unknown}, "local", True, _UNKNOWN_REMARK),
                    _LOCAL_REST,
                ]
    return []


def _is_about_use(column: str) -> bool:
    return any(is_called(role, column) for role in ("one_way", "two_way", "direction", "access"))


def _larger_roads(survey: Survey, column: str, busier: list[str]) -> tuple[list[str], str]:
    """The codes of roads above local streets, the largest first, and the evidence for that."""
    commonest, *others = survey.counts(column)
    numbers = sorted((v for v in others if v.isdecimal() and int(v)), key=int)
    usual = int(commonest) if commonest.isdecimal() else math.inf
    lower, higher = [v for v in numbers if int(v) < usual], [v for v in numbers if int(v) > usual]
    if is_called("class_proper", column) and numbers:
        if sum(v in higher for v in busier) > sum(v in lower for v in busier):
            least = min(int(value) for value in busier if value in higher)
            return [
                v for v in higher[::-1] if int(v) >= least
            ], "higher codes carry more through traffic"
        if lower:
            return lower, "lower codes are larger roads"
    # Two values may part anything, such as the old town from the new.
    telling = is_called("class", column) or len(others) > 1
    return busier * telling, "these codes carry the through traffic"
