"""Doubts about which roads are served, and as what."""

from collections.abc import Iterator

import numpy as np

from snowroute.common.phrases import listed
from snowroute.network.doubt import Answer, Doubt
from snowroute.network.evidence.doubts.reading import Reading
from snowroute.network.evidence.kinds import dates_in, winter_columns
from snowroute.network.evidence.names import named_as
from snowroute.network.evidence.survey import is_called, is_word
from snowroute.network.readers.attributes import name_parts

UNKNOWN_CLASS, ONLY_CLASS = "unknown", "all"  # the classes in which `init` puts what it cannot tell
_OWNERS_OFFERED = 3


def served_in_error(read_as: Reading) -> Iterator[Doubt]:
    """A column that the scenario does not read says that served lines should not be."""
    for read in read_as.meanings:
        values = read.values("left_out", "unplowed")
        rows = read_as.rows(read.column, values, read_as.served)
        if rows and read.column not in read_as.used:
            remedy = (
                read_as.leaving_out(read.column, read.values("left_out"))
                if read.values("left_out")
                else read_as.only_driving("Only drive them", read.column, values)
            )
            yield Doubt(
                "status",
                f"Lines are served that '{read.column}' says are no open road, or not plowed: "
                f"{read_as.held(read.column, values, read_as.served)}. Leave them out with "
                "`roads.keep` or a class, or list the column in `roads.ignore`.",
                (remedy, read_as.ignoring("Serve them", [read.column])),
                rows,
            )


def guessed_codes(read_as: Reading) -> Iterator[Doubt]:
    """The classes rest on `init`'s guess at what a column's codes mean."""
    spec, features = read_as.spec, read_as.features
    for name in spec.guessed_codes:
        column = features.column(name, "roads.guessed_codes")
        classes = "; ".join(
            f"{listed(values)} as {class_name}"
            for class_name, kind in read_as.classes.items()
            for matched, values in (kind.match or {}).items()
            if features.find(matched) == column and kind.service != "none"
        )
        if classes:
            rest = [other for other in spec.guessed_codes if other != name]
            yield Doubt(
                "classes",
                f"What the codes of '{column}' mean is a guess. These are served: {classes}. Check "
                "the classes, and remove `roads.guessed_codes`.",
                (Answer("The classes are right", {"roads.guessed_codes": rest}),),
            )


def unknown_classes(read_as: Reading) -> Iterator[Doubt]:
    """Roads are still in the class in which `init` put the values that it could not place."""
    kind = read_as.classes.get(UNKNOWN_CLASS)
    if kind and kind.service != "none" and kind.match:
        column, values = next(iter(kind.match.items()))
        column = read_as.features.column(column, f"classes.{UNKNOWN_CLASS}.match")
        rows = (read_as.pieces.attributes["class"] == UNKNOWN_CLASS).to_numpy() & read_as.served
        if rows.any() and column not in read_as.settled:
            unplaced = read_as.spelt(column, values)
            yield Doubt(
                "classes",
                f"These values of '{column}' were not understood, and are served as local "
                f"streets: {read_as.held(column, unplaced, rows)}. Move them out of "
                f"`classes.{UNKNOWN_CLASS}`, or rename it.",
                (
                    read_as.ignoring("Serve them as local streets", [column]),
                    Answer("Only drive them", {f"classes.{UNKNOWN_CLASS}.service": "none"}),
                    read_as.leaving_out(column, unplaced),
                ),
                tuple(np.flatnonzero(rows).tolist()),
            )


def no_classes(read_as: Reading) -> Iterator[Doubt]:
    """Every line is served alike, though a column or a name may say that some differ."""
    if ONLY_CLASS not in read_as.classes:
        return
    survey = read_as.survey
    named = [
        column
        for column in survey.called("class", survey.coded)
        if len(survey.counts(column)) > 1 and not survey.is_part_of_names(column)
    ]
    others = [
        column
        for column in survey.unexplained(read_as.explained)
        if not any(is_called(role, column) for role in ("one_way", "two_way", "direction"))
    ]
    if unused := [c for c in dict.fromkeys((*named, *others)) if c not in read_as.used]:
        yield Doubt(
            "classes",
            f"All roads are served alike, but their classes may be in {read_as.contents(unused)}. "
            "Give classes a `match`, or list the columns in `roads.ignore`.",
            (read_as.ignoring("Serve them all alike", unused),),
        )
    parts = name_parts(read_as.spec)
    for name, values in named_as(survey, parts * (len(parts) == 1), "no_road_name").items():
        column = read_as.features.column(name, "roads.name")
        if (rows := read_as.rows(column, values, read_as.served)) and column not in read_as.settled:
            closing = {
                "road_changes.no-roads": {"match": {column: values}, "closed": True, "ours": False}
            }
            yield Doubt(
                "classes",
                "Lines are served whose names suggest that they are no roads: "
                f"{read_as.held(column, values, read_as.served)}. Close them in `road_changes`, or "
                f"list '{column}' in `roads.ignore`.",
                (Answer("They are no roads", closing), read_as.ignoring("Serve them", [column])),
                rows,
            )


def statuses(read_as: Reading) -> Iterator[Doubt]:
    """A column of statuses has values that may mean "not built"."""
    survey = read_as.survey
    known = {read.column: read for read in read_as.meanings}
    keep = {read_as.features.find(name): vs for name, vs in (read_as.spec.keep or {}).items()}
    for column in survey.called("status", survey.coded):
        commonest, *others = survey.counts(column)
        read = known.get(column)
        served = read_as.counts(column, read_as.served)
        unplaced = [v for v in others if v and v in served and not (read and read.meanings[v])]
        # `init` passes on what it cannot place, in a `keep` of several values.
        chosen = read_as.served_by(column) or len(keep.get(column, "all")) == 1
        if unplaced and not chosen and column not in (read_as.settled if read else read_as.used):
            yield Doubt(
                "status",
                f"These values of '{column}' were not understood, and are taken for open roads "
                f"like '{commonest}': {read_as.held(column, unplaced)}. Leave them out with "
                "`roads.keep`, or list the column in `roads.ignore`.",
                (
                    read_as.ignoring("They are open roads", [column]),
                    read_as.leaving_out(column, unplaced),
                ),
                read_as.rows(column, unplaced),
            )


def remarks(read_as: Reading) -> Iterator[Doubt]:
    """Values that were given no meaning are words or dates against roads that are served."""
    survey = read_as.survey
    said = {column: survey.values_that_are(column, "not_to_serve") for column in survey.remarks}
    said |= {column: dates_in(survey, column) for column in survey.called("expires_on")}
    known = {read.column: read.meanings for read in read_as.meanings}
    asked = survey.called("status", survey.coded)
    for column, held in said.items():
        values = [value for value in held if not known.get(column, {}).get(value)]
        rows = read_as.rows(column, values, read_as.served) if values else ()
        chosen = read_as.served_by(column) or (column in read_as.used and column not in known)
        if rows and not chosen and column not in asked:
            yield Doubt(
                "status",
                f"Roads are served that '{column}' suggests are closed, private or not plowed: "
                f"{read_as.held(column, values, read_as.served)}. Mark them as others' in "
                "`road_changes`, or list the column in `roads.ignore`.",
                (
                    read_as.only_driving("Only drive them", column, values),
                    read_as.leaving_out(column, values),
                    read_as.ignoring("Serve them", [column]),
                ),
                rows,
            )


def winter_service(read_as: Reading) -> Iterator[Doubt]:
    """A column about winter service passes over some of the roads that are served."""
    columns = winter_columns(read_as.survey)
    if any(column in read_as.settled or read_as.served_by(column) for column in columns):
        return
    known = {read.column: read for read in read_as.meanings}
    for column in columns:
        read, served = known.get(column), read_as.counts(column, read_as.served)
        if read is None:
            values = [v for v in served if is_word("no_value", v) or is_word("no", v)]
        else:
            values = [v for v in read.values(None) if v in served and read.role == "flag"]
        if 0 < len(values) < len(served):
            yield Doubt(
                "status",
                f"Roads are served that '{column}' does not mark for winter service: "
                f"{read_as.held(column, values, read_as.served)}. Mark them as others' in "
                "`road_changes`, or list the column in `roads.ignore`.",
                (
                    read_as.ignoring("Serve them", [column]),
                    read_as.only_driving("Only drive them", column, values),
                ),
                read_as.rows(column, values, read_as.served),
            )
            return


def owners(read_as: Reading) -> Iterator[Doubt]:
    """Roads of several owners are served, and nothing shows that this is meant."""
    survey = read_as.survey
    told = [*winter_columns(survey), *survey.called("priority", survey.coded)]
    flags = [read.column for read in read_as.meanings if read.values("plowed")]
    if flags or any(map(read_as.served_by, told)):
        return
    for column in (read.column for read in read_as.meanings if read.role == "owner"):
        served = [v for v in read_as.counts(column, read_as.served) if not is_word("no_value", v)]
        if len(served) > 1 and not read_as.served_by(column):
            ours = (
                read_as.only_driving(f"Only {own} is ours", column, [v for v in served if v != own])
                for own in served[:_OWNERS_OFFERED]
            )
            yield Doubt(
                "owners",
                f"Roads of several owners are served: '{column}' is "
                f"{read_as.held(column, served, read_as.served)}. Mark those of others in "
                "`road_changes`, or list the column in `roads.ignore`.",
                (*ours, read_as.ignoring("Serve them all", [column])),
            )
