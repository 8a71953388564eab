"""What a scenario leaves open about its road file. Each doubt stays until a key settles it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from snowroute.common.arrays import Flags
from snowroute.common.phrases import counted, listed
from snowroute.network.doubt import Answer, Doubt
from snowroute.network.evidence.directions import BROKEN_SHARE, DirectionJudge, DirectionReading
from snowroute.network.evidence.kinds import ColumnMeanings, meanings_of
from snowroute.network.evidence.names import name_columns
from snowroute.network.evidence.survey import Survey
from snowroute.network.readers.attributes import level_columns, name_parts, stated_node_columns
from snowroute.network.readers.source import Source
from snowroute.network.topology.crossings import crossings_of
from snowroute.network.topology.pieces import Pieces
from snowroute.scenario.roads_schema import Roads
from snowroute.scenario.schema import RoadClass
from snowroute.scenario.toml_text import toml_key

UNKNOWN_CLASS, ONLY_CLASS = "unknown", "all"  # the classes in which `init` puts what it cannot tell
_BRIDGES_A_JUNCTION = 0.03  # more crossings than this are unlikely all to be bridges
_MOST_READINGS = 4
_SIZEABLE_OWNER = 0.1  # of the served lines


def open_doubts(
    source: Source, pieces: Pieces, spec: Roads, classes: Mapping[str, RoadClass]
) -> tuple[Doubt, ...]:
    """The doubts about roads that are read by `spec`."""
    if source.is_osm or source.as_first_read:
        return ()
    case = _Case(source, pieces, spec, classes)
    return (
        *case.one_ways(),
        *case.served_in_error(),
        *case.unknown_classes(),
        *case.statuses(),
        *case.owners(),
        *case.crossings(),
        *case.names(),
    )


def used_columns(source: Source, spec: Roads, classes: Mapping[str, RoadClass]) -> set[str]:
    """The columns that the scenario reads, or says to ignore."""
    names = [
        *(spec.id, spec.length, spec.lanes, spec.sector, spec.section),
        *([spec.speed_limit] if isinstance(spec.speed_limit, str) else ()),
        *name_parts(spec),
        *(spec.keep or ()),
        *(spec.ramps or ()),
        *(level_columns(source, spec) or ()),
        *(stated_node_columns(source, spec) or ()),
        *([spec.oneway.column] if spec.oneway else ()),
        *(column for kind in classes.values() for column in kind.match or ()),
        *spec.ignore,
    ]
    return {found for name in names if name and (found := source.features.find(name))}


class _Case:
    """A road file and its scenario, asked about one subject at a time."""

    def __init__(
        self, source: Source, pieces: Pieces, spec: Roads, classes: Mapping[str, RoadClass]
    ) -> None:
        self.source, self.pieces, self.spec, self.classes = source, pieces, spec, classes
        self.features, self.survey = source.features, Survey(source.features)
        self.used = used_columns(source, spec, classes)
        self.ignored = {self.features.find(name) for name in spec.ignore}
        self.meanings = [m for m in meanings_of(self.survey) if m.column not in self.ignored]
        self.served = np.zeros(len(self.features), bool)
        self.served[pieces.roads["feature"][pieces.roads["required"]]] = True

    def one_ways(self) -> Iterator[Doubt]:
        judge, oneway = DirectionJudge(self.survey, self.pieces), self.spec.oneway
        if oneway is None:
            yield from self._unread_one_ways(judge)
            return
        column = self.features.column(oneway.column, "roads.oneway.column")
        forward, backward, two_way = (
            [v for v in self.survey.counts(column) if v in self._spelt(column, values)]
            for values in (oneway.forward, oneway.backward, oneway.two_way)
        )
        reading = DirectionReading(column, forward, backward, two_way)
        if column in self.ignored:
            return
        turned = _as_answer(reading.swapped())
        if oneway.guessed:
            yield Doubt(
                "one-ways",
                f"The one-ways are a guess from the shape of the roads: in '{column}', "
                f"{_described(reading)}. Check one street, and remove `roads.oneway.guessed`.",
                (_as_answer(reading), turned),
                self._rows(column, forward + backward),
            )
        elif judge.contradicted(reading):
            yield Doubt(
                "one-ways",
                f"As '{column}' is read, most divided roads and roundabouts run the wrong way. "
                "Swap `forward` and `backward` in `roads.oneway`, or list the column in "
                "`roads.ignore`.",
                (turned, self._ignoring("They are right as they are", [column])),
                self._rows(column, forward + backward),
            )
        elif (trapped := judge.trapped_share(reading)) > BROKEN_SHARE:
            yield Doubt(
                "one-ways",
                f"As '{column}' is read, one-ways cut off {trapped:.0%} of the roads. Check "
                "`roads.oneway` against its values, or list the column in `roads.ignore`.",
                (
                    *map(_as_answer, judge.possible(column)[:_MOST_READINGS]),
                    self._ignoring("They are right as they are", [column]),
                ),
            )
        if unplaced := judge.unplaced(reading):
            yield Doubt(
                "one-ways",
                f"These values of '{column}' were not understood, and are taken as two-way: "
                f"{self._held(column, unplaced)}. List each under `forward`, `backward` or "
                "`two_way` in `roads.oneway`.",
                tuple(
                    Answer(
                        f"{listed(unplaced)}: {label}",
                        {f"roads.oneway.{side}": [*getattr(oneway, side), *unplaced]},
                    )
                    for side, label in (
                        ("two_way", "two-way"),
                        ("forward", "one-way as drawn"),
                        ("backward", "one-way against the drawing"),
                    )
                ),
                self._rows(column, unplaced),
            )

    def _unread_one_ways(self, judge: DirectionJudge) -> Iterator[Doubt]:
        explained = self.used | {read.column for read in self.meanings}
        columns = [
            column
            for column in judge.candidates(explained)
            if column not in self.ignored and column not in name_parts(self.spec)
        ]
        if not columns:
            return
        best = judge.best()
        readings = [best] if best and best.column in columns else judge.possible(columns[0])
        held = "; ".join(f"'{c}' ({self._held(c, self.survey.counts(c))})" for c in columns[:3])
        more = f", or {listed(columns[3:])}" if columns[3:] else ""
        yield Doubt(
            "one-ways",
            f"No column is read for one-ways, but they may be in {held}{more}. Say which values "
            "run which way in `roads.oneway`, or list the columns in `roads.ignore`.",
            (
                *map(_as_answer, readings[:_MOST_READINGS]),
                self._ignoring("The file has no one-ways", columns),
            ),
        )

    def names(self) -> Iterator[Doubt]:
        parts = [] if self.spec.name else name_columns(self.survey)
        if parts and not self.used & {*parts}:
            yield Doubt(
                "names",
                f"The roads have no names, though {listed(map(repr, parts))} may hold them. Set "
                "`roads.name`, or list the column in `roads.ignore`.",
                (
                    Answer("Use these names", {"roads.name": parts if parts[1:] else parts[0]}),
                    self._ignoring("They are not names", parts),
                ),
            )

    def crossings(self) -> Iterator[Doubt]:
        source, spec = self.source, self.spec
        told = level_columns(source, spec) or stated_node_columns(source, spec)
        if spec.join_crossings is not None or told:
            return
        found = crossings_of(self.pieces.mesh, self.pieces.plane)
        if len(found) > _BRIDGES_A_JUNCTION * len(self.pieces.nodes):
            names = [name for name, kind in self.classes.items() if not kind.limited_access]
            yield Doubt(
                "crossings",
                f"Roads cross with no junction in {counted(len(found), 'place')}, each taken for a "
                "bridge; `snowroute inspect` maps them. List the classes that do meet there in "
                "`roads.join_crossings`, or set it to [].",
                (
                    Answer("They are junctions", {"roads.join_crossings": names}),
                    Answer("They are bridges", {"roads.join_crossings": []}),
                ),
                tuple(np.unique(found[["feature", "other_feature"]]).tolist()),
            )

    def unknown_classes(self) -> Iterator[Doubt]:
        kind = self.classes.get(UNKNOWN_CLASS)
        if kind and kind.service != "none" and kind.match:
            column, values = next(iter(kind.match.items()))
            column = self.features.column(column, f"classes.{UNKNOWN_CLASS}.match")
            rows = (self.pieces.attributes["class"] == UNKNOWN_CLASS).to_numpy() & self.served
            if rows.any() and column not in self.ignored:
                unplaced = self._spelt(column, values)
                yield Doubt(
                    "classes",
                    f"These values of '{column}' were not understood, and are served as local "
                    f"streets: {self._held(column, unplaced, rows)}. Move them out of "
                    f"`classes.{UNKNOWN_CLASS}`, or rename it.",
                    (
                        self._ignoring("Serve them as local streets", [column]),
                        Answer("Only drive them", {f"classes.{UNKNOWN_CLASS}.service": "none"}),
                        self._leaving_out(column, unplaced),
                    ),
                    tuple(np.flatnonzero(rows).tolist()),
                )
        unused = [c for c in self.survey.called("class", self.survey.coded) if c not in self.used]
        unused = [c for c in unused if len(self.survey.counts(c)) > 1]
        if ONLY_CLASS in self.classes and unused:
            held = "; ".join(f"'{c}' ({self._held(c, self.survey.counts(c))})" for c in unused[:3])
            yield Doubt(
                "classes",
                f"All roads are served alike, but their classes may be in {held}. Give classes a "
                "`match`, or list the columns in `roads.ignore`.",
                (self._ignoring("Serve them all alike", unused),),
            )

    def served_in_error(self) -> Iterator[Doubt]:
        for read in self.meanings:
            values = read.values("left_out", "unplowed")
            rows = self.features.holds(read.column, values) & self.served
            if rows.any() and read.column not in self.used:
                yield Doubt(
                    "status",
                    f"Lines are served that '{read.column}' says are no open road, or not plowed: "
                    f"{self._held(read.column, values, rows)}. Leave them out with `roads.keep`, "
                    "or list the column in `roads.ignore`.",
                    (
                        self._leaving_out(read.column, values),
                        self._ignoring("Serve them", [read.column]),
                    ),
                    tuple(np.flatnonzero(rows).tolist()),
                )

    def owners(self) -> Iterator[Doubt]:
        for read in (read for read in self.meanings if read.role == "owner"):
            if mixed := self._served_owners(read):
                yield Doubt(
                    "owners",
                    f"Roads of several owners are served: '{read.column}' is "
                    f"{self._held(read.column, self.survey.counts(read.column), self.served)}. "
                    "Mark those of others in `road_changes`, or list the column in `roads.ignore`.",
                    (
                        self._ignoring("Serve them all", [read.column]),
                        *(self._not_ours(read, owner) for owner in mixed),
                    ),
                )

    def statuses(self) -> Iterator[Doubt]:
        known = {read.column: read for read in self.meanings}
        for column in self.survey.called("status", self.survey.coded):
            commonest, *others = self.survey.counts(column)
            read = known.get(column)
            unplaced = [v for v in others if v and not (read and read.meanings[v])]
            if unplaced and column not in self.ignored and (read or column not in self.used):
                if column in self.used and not self._kept_by_init(column):
                    continue
                yield Doubt(
                    "status",
                    f"These values of '{column}' were not understood, and are taken for open roads "
                    f"like '{commonest}': {self._held(column, unplaced)}. Leave them out with "
                    "`roads.keep`, or list the column in `roads.ignore`.",
                    (
                        self._ignoring("They are open roads", [column]),
                        self._leaving_out(column, unplaced),
                    ),
                    self._rows(column, unplaced),
                )

    def _kept_by_init(self, column: str) -> bool:
        """A `keep` of several values may only have passed on what `init` could not place."""
        keep = {self.features.find(name): values for name, values in (self.spec.keep or {}).items()}
        return len(keep.get(column, ())) > 1

    def _served_owners(self, read: ColumnMeanings) -> list[str]:
        """City and county, if both are served and the classes do not show that this is meant."""
        owned = {o: self.features.holds(read.column, read.values(o)) for o in ("city", "county")}
        served = [kind.match or {} for kind in self.classes.values() if kind.service != "none"]
        chosen = any(self.features.find(name) == read.column for match in served for name in match)
        # A scenario that picks its roads by other columns alone has made its choice too.
        chosen |= read.column not in self.used and ONLY_CLASS not in self.classes
        sizeable = all(own[self.served].mean() > _SIZEABLE_OWNER for own in owned.values())
        return list(owned) if sizeable and not chosen else []

    def _not_ours(self, read: ColumnMeanings, owner: str) -> Answer:
        change = {"match": {read.column: read.values(owner)}, "ours": False}
        return Answer(f"The {owner}'s roads are not ours", {f"road_changes.{owner}": change})

    def _ignoring(self, label: str, columns: list[str]) -> Answer:
        return Answer(label, {"roads.ignore": [*self.spec.ignore, *columns]})

    def _leaving_out(self, column: str, values: list[str]) -> Answer:
        kept = [value for value in self.survey.counts(column) if value not in values]
        stated = (name for name in self.spec.keep or () if self.features.find(name) == column)
        return Answer("Leave them out", {f"roads.keep.{toml_key(next(stated, column))}": kept})

    def _spelt(self, column: str, values: Iterable[Any]) -> list[str]:
        """The scenario's values as the file spells them."""
        return sorted(set(self.features.text(column)[self.features.holds(column, values)]))

    def _rows(self, column: str, values: list[str]) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.features.holds(column, values)).tolist())

    def _held(self, column: str, values: Iterable[str], rows: Flags | None = None) -> str:
        """The values, each with its count of lines."""
        survey = self.survey if rows is None else Survey(self.features.subset(rows))
        wanted = set(values)
        counts = survey.counts(column).items()
        return listed((f"{v[:40] or 'empty'} on {n:,}" for v, n in counts if v in wanted), 8)


def _described(reading: DirectionReading) -> str:
    sides = ((reading.forward, "runs as drawn"), (reading.backward, "runs against the drawing"))
    return " and ".join(f"{listed(values)} {way}" for values, way in sides if values)


def _as_answer(reading: DirectionReading) -> Answer:
    keys = reading._replace(guessed=False).keys()
    return Answer(f"In '{reading.column}', {_described(reading)}", {"roads.oneway": keys})
