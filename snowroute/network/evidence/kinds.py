"""What columns say that each line is: a main road, a private one, a railway, not plowed."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowroute.common.arrays import Ints
from snowroute.network.evidence.names import name_columns
from snowroute.network.evidence.survey import Survey, is_called, is_word, meaning_in, pattern, words
from snowroute.network.readers.attributes import joined_names
from snowroute.network.standards.profiles import plain
from snowroute.network.topology.pieces import Pieces

RANKS = ("main", "collector", "local")
_PLACED_SHARE = 0.6  # of the lines, for a column's words to be taken for classes
_FEWEST_SIDE_STREETS, _SIDE_STREETS_A_KM = 4, 0.3
_YEAR = re.compile(r"(?<!\d)(19[1-9]|20[0-8])\d|^\d\d?[./]\d\d?[./]\d\d$|^1\d{11,12}$")  # or Esri's
_OWN_SHARE = 0.25  # of the lines, at least, are the agency's own
_FLAGS = {  # what a yes and a no mean
    "yes_is_unplowed": ("unplowed", "plowed"),
    "plow": ("plowed", "unplowed"),
    "yes_is_open": ("open", "left_out"),
    "yes_is_left_out": ("left_out", "open"),
    "yes_is_private": ("private", "open"),
    "yes_is_ours": ("open", "private"),
}


class ColumnMeanings(NamedTuple):
    """What each value of a column means, as far as is known.

    The meanings are a profile's, and `plowed`.
    """

    column: str
    role: str  # class, status, owner or flag
    meanings: dict[str, str | None]  # by value, the commonest first; None if it is not known

    def values(self, *meanings: str | None) -> list[str]:
        """The values that have one of these meanings."""
        return [value for value, meaning in self.meanings.items() if meaning in meanings]


def meanings_of(survey: Survey) -> list[ColumnMeanings]:
    """Every column that says what a line is: the standard's first, and then by their words."""
    found: dict[str, ColumnMeanings] = {}
    for column, table in survey.tables:
        if table.role != "direction" and column not in found:
            # An agency adds values of its own to a standard's.
            word = _owner_word if table.role == "owner" else _class_word
            meanings = {v: table.meaning(v) or word(v) for v in survey.counts(column)}
            found[column] = ColumnMeanings(column, table.role, meanings)
    flags = list(_flags(survey))
    owners = [] if any(read.role == "owner" for read in found.values()) else _owners(survey, flags)
    statuses = (*_statuses(survey), *_surfaces(survey), *_removal_dates(survey))
    for read in (*owners[:1], *flags, *_classes(survey), *statuses):
        found.setdefault(read.column, read)
    return list(found.values())


def _read(
    survey: Survey, column: str, role: str, meaning: Callable[[str], str | None]
) -> ColumnMeanings:
    return ColumnMeanings(column, role, {value: meaning(value) for value in survey.counts(column)})


def _placed_share(survey: Survey, read: ColumnMeanings) -> float:
    counts = survey.counts(read.column)
    return 1 - sum(counts[value] for value in read.values(None)) / len(survey.features)


def _class_word(value: str) -> str | None:
    meaning, text = meaning_in("class", value), plain(value)

    def holds(kind: str) -> bool:
        return bool(pattern(words()["class"][kind]).search(text))

    if holds("ramp") and meaning in ("freeway", "highway"):
        return "ramp"
    if meaning == "left_out" and (beside := re.search(r" (with|and|w) ", text)):
        road = meaning_in("class", text[: beside.start()])  # "Collector with bike path"
        return road if road in RANKS else meaning
    if meaning == "highway":
        return "state" if re.match("provincial|state|federal|us ", text) else "main"
    return meaning


def _classes(survey: Survey) -> Iterator[ColumnMeanings]:
    """The best first. Further ones count for what they leave out, if they are called classes."""
    named = survey.called("class", survey.coded)
    reads = [
        _read(survey, column, "class", _class_word)
        for column in dict.fromkeys((*named, *survey.coded))
        if not (
            survey.share(column, "only_a_street_type") > 0.1
            or any(is_called(role, column) for role in ("owner", "priority", "plow"))
            or (column not in named and is_called("name", column))
        )
    ]

    def merit(read: ColumnMeanings) -> tuple[bool, float]:
        return bool(read.values("main", "collector")), round(_placed_share(survey, read), 1)

    any_found = any(table.role == "class" for _, table in survey.tables)
    for rank, worded in enumerate(sorted(reads, key=merit, reverse=True)):
        read = _without_streets(survey, worded) if rank or not merit(worded)[0] else worded
        kinds = set(read.meanings.values()) - {None}
        telling = len(kinds) > 1 and "local" in kinds
        if read.column in named:
            enough = _placed_share(survey, read) > _PLACED_SHARE and kinds != {"left_out"}
            # A few known words among unknown ones still tell what is no road.
            usual = next(iter(read.meanings.values()))
            rare = kinds & {"left_out", "freeway"} and usual != "left_out"
            proper = kinds and is_called("class_proper", read.column)
            if enough or proper or (rare and not any_found):
                any_found = True
                yield read
            elif rare and "left_out" in kinds:
                known = dict.fromkeys(read.values("left_out"), "left_out")
                yield read._replace(role="status", meanings=dict.fromkeys(read.meanings) | known)
        elif telling and _placed_share(survey, read) > _PLACED_SHARE:
            any_found = True
            yield read


def _without_streets(survey: Survey, read: ColumnMeanings) -> ColumnMeanings:
    """A "River" or "Trail" whose lines are stretches of other streets is something beside them."""
    if not (read.values("left_out") and (parts := name_columns(survey))):
        return read
    features, meanings = survey.features, dict(read.meanings)
    names = pd.Series(joined_names(features, parts))
    streets = names[~features.holds(read.column, read.values("left_out")) & (names != "")]
    for value in read.values("left_out"):
        # A planned extension has its street's name too.
        if (
            not _unbuilt(value)
            and names[features.holds(read.column, [value])].isin(streets).mean() > 0.5
        ):
            meanings[value] = None
    return read._replace(meanings=meanings)


def _statuses(survey: Survey) -> Iterator[ColumnMeanings]:
    named = survey.called("status", survey.coded)
    for column in survey.coded:
        read = _read(survey, column, "status", lambda value: meaning_in("status", value))
        barred = read.values("left_out", "private", "unplowed")
        telling = read.values("open") and barred and len(read.meanings) < 12
        if (column in named and (barred or read.values("open"))) or (
            telling and not is_called("owner", column) and _placed_share(survey, read) > 0.9
        ):
            yield read


def _surfaces(survey: Survey) -> Iterator[ColumnMeanings]:
    """A road that is not built may be told only by its surface, but not by its paving's status."""
    for column in survey.called("surface"):
        read = _read(survey, column, "status", lambda value: _unbuilt(value) or "open")
        other = is_called("other_traffic", column) or is_called("status", column)
        if read.values("left_out") and not other:
            yield read


def _removal_dates(survey: Survey) -> Iterator[ColumnMeanings]:
    for column in survey.called("removed_on"):
        if dates := dates_in(survey, column):
            meanings = {v: "left_out" if v in dates else "open" for v in survey.counts(column)}
            yield ColumnMeanings(column, "status", dict(meanings))


def dates_in(survey: Survey, column: str) -> list[str]:
    """The dates in a column that most lines leave empty, or fill with a stand-in such as 9999."""
    usual, *others = survey.counts(column)
    return [] if _YEAR.search(usual) else list(filter(_YEAR.search, others))


def _unbuilt(value: str) -> str | None:
    return "left_out" if meaning_in("status", value) == "left_out" else None


def _owner_word(value: str) -> str | None:
    meaning = meaning_in("owner", value)
    return "private" if meaning == "institution" else meaning


def _plainly_owners(survey: Survey, read: ColumnMeanings) -> bool:
    """Under another heading: "City" and "State" are owners, but "City Street" is a class."""
    governments = {*read.meanings.values()} & {"city", "county", "state"}
    ranked = any(_class_word(value) in ("main", "collector", "state") for value in read.meanings)
    return len(governments) > 1 and not ranked and _placed_share(survey, read) > 0.9


def _owners(survey: Survey, flags: list[ColumnMeanings]) -> list[ColumnMeanings]:
    """The one to go by comes first: well filled, understood, and of who does the work."""
    reads = []
    named = survey.called("owner", survey.coded)
    for column in dict.fromkeys((*named, *survey.unexplained(survey.called("class")))):
        read = _read(survey, column, "owner", _owner_word)
        if column not in named and not _plainly_owners(survey, read):
            continue
        commonest = next(iter(read.meanings))
        if meaning_in("owner", commonest) == "institution":  # a town such as Forest Park
            read.meanings[commonest] = None
        if survey.share(column, "yes") + survey.share(column, "no") < 1:
            reads.append(read)
        elif len(read.meanings) > 1 and all(flag.column != column for flag in flags):
            reads.append(read)  # a yes or no that was not understood, and so is asked about
    half = len(survey.features) / 2
    return sorted(
        reads,
        key=lambda read: (
            survey.counts(read.column).get("", 0) > half,
            not any(read.meanings.values()),
        ),
    )


def _flags(survey: Survey) -> Iterator[ColumnMeanings]:
    for role, (yes, no) in _FLAGS.items():
        for column in survey.called(
            role, winter_columns(survey) if role == "plow" else survey.coded
        ):
            read = _read(survey, column, "flag", partial(_flag, yes=yes, no=no))
            unknown = [value for value in read.values(None) if not is_word("no_value", value)]
            if role == "plow":
                yield from _winter_service(survey, read, unknown)
            elif role == "yes_is_ours" and _is_a_neighbours(survey, read):
                continue
            elif (
                any(read.meanings.values())
                and not any(map(str.isdigit, unknown))
                and len(unknown) < 4
            ):
                yield read


def _is_a_neighbours(survey: Survey, read: ColumnMeanings) -> bool:
    """CITY_MAINT with a yes on few lines is more likely a county's column than the city's."""
    own = sum(survey.counts(read.column)[value] for value in read.values("open"))
    named = meaning_in("owner", read.column) in ("city", "county")
    return named and own < _OWN_SHARE * len(survey.features)


def _flag(value: str, yes: str, no: str) -> str | None:
    return yes if is_word("yes", value) else no if is_word("no", value) else None


def winter_columns(survey: Survey) -> list[str]:
    """The columns about winter service: a yes or no, a code, or one of many routes."""
    return [
        column
        for column in survey.called("plow")
        if not any(is_called(role, column) for role in ("other_traffic", "unrelated", "priority"))
    ]


def _winter_service(
    survey: Survey, read: ColumnMeanings, codes: list[str]
) -> Iterator[ColumnMeanings]:
    """Among the names of routes or groups, only a plain refusal says "not plowed"."""
    meanings = dict(read.meanings)
    if len(codes) > 1 or any(map(str.isdigit, codes)):  # N may be the north route, and F the sixth
        meanings = {v: None if is_word("no_value", v) else "plowed" for v in meanings}
        meanings |= {v: "unplowed" for v in meanings if plain(v) in ("0", "no")}
    meanings |= {v: "unplowed" for v in meanings if is_word("not_plowed", v)}
    if len(codes) > 1:
        meanings |= {v: None for v in codes if meaning_in("owner", v) in ("state", "county")}
    read, counts = read._replace(meanings=meanings), survey.counts(read.column)
    refused = sum(counts[value] for value in read.values("unplowed")) / len(survey.features)
    plain_yes = any(is_word("yes", value) for value in read.values("plowed")) and not codes
    proper = is_called("plow_proper", read.column)
    if (refused or (plain_yes and proper)) and (proper or refused < 0.5):
        yield read


def tried_on_the_network(
    reads: list[ColumnMeanings], survey: Survey, pieces: Pieces
) -> list[ColumnMeanings]:
    """A "freeway" on which side streets end is a main road, and so are ramps where none is left."""
    roads, tried = pieces.roads, []
    ends = roads[["u", "v"]].to_numpy()

    def count_at_nodes(read: ColumnMeanings, values: list[str]) -> Ints:
        rows = survey.features.holds(read.column, values)[roads["feature"]]
        return np.bincount(ends[rows].ravel(), minlength=len(pieces.nodes))

    for read in reads:
        meanings = dict(read.meanings)
        # A street that crosses may be a bridge, but not one that ends.
        street_ends = count_at_nodes(read, read.values("local")) % 2 == 1
        for value in read.values("freeway"):
            met = (street_ends & (count_at_nodes(read, [value]) > 1)).sum()
            km = (
                roads["metres"][survey.features.holds(read.column, [value])[roads["feature"]]].sum()
                / 1000
            )
            if met >= max(_FEWEST_SIDE_STREETS, _SIDE_STREETS_A_KM * km):
                meanings[value] = "main"
        tried.append(read._replace(meanings=meanings))
    if any(read.values("freeway") for read in tried):
        return tried
    highway = "state" if any(r.values("state") for r in tried if r.role == "class") else "main"
    return [
        read._replace(meanings=read.meanings | dict.fromkeys(read.values("ramp"), highway))
        for read in tried
    ]
