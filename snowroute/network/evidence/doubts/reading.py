"""A road file as a scenario reads it, with the parts of which doubts are made."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from snowroute.common.arrays import Flags
from snowroute.common.phrases import listed
from snowroute.network.doubt import Answer
from snowroute.network.evidence.kinds import meanings_of
from snowroute.network.evidence.survey import Survey
from snowroute.network.readers.attributes import level_columns, name_parts, stated_node_columns
from snowroute.network.readers.source import Source
from snowroute.network.topology.pieces import Pieces
from snowroute.scenario import Scenario
from snowroute.scenario.roads_schema import Roads
from snowroute.scenario.schema import RoadClass
from snowroute.scenario.toml_text import toml_key

_COLUMNS_SHOWN = 3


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


class Reading:
    """A road file and its scenario."""

    def __init__(self, source: Source, pieces: Pieces, scenario: Scenario) -> None:
        self.source, self.pieces = source, pieces
        self.spec, self.classes = scenario.roads, scenario.classes
        self.features, self.survey = source.features, Survey(source.features)
        changed = (c for change in scenario.road_changes.values() for c in change.match or ())
        # A column that a correction picks roads by has been looked at, like one that is ignored.
        self.settled = {
            found for c in (*self.spec.ignore, *changed) if (found := self.features.find(c))
        }
        self.used = used_columns(source, self.spec, self.classes) | self.settled
        self.meanings = [m for m in meanings_of(self.survey) if m.column not in self.settled]
        self.explained = self.used | {read.column for read in self.meanings}
        self.served = np.zeros(len(self.features), bool)
        self.served[pieces.roads["feature"][pieces.roads["required"]]] = True

    def served_by(self, column: str) -> bool:
        """Whether a class that is served picks its roads by this column."""
        served = (kind.match or {} for kind in self.classes.values() if kind.service != "none")
        return any(self.features.find(name) == column for match in served for name in match)

    def ignoring(self, label: str, columns: list[str]) -> Answer:
        """The answer that these columns need no more thought."""
        return Answer(label, {"roads.ignore": [*self.spec.ignore, *columns]})

    def leaving_out(self, column: str, values: list[str]) -> Answer:
        """The answer that lines with these values are no roads."""
        kept = [value for value in self.survey.counts(column) if value not in values]
        stated = (name for name in self.spec.keep or () if self.features.find(name) == column)
        return Answer("Leave them out", {f"roads.keep.{toml_key(next(stated, column))}": kept})

    def only_driving(self, label: str, column: str, values: list[str]) -> Answer:
        """The answer that others serve the roads with these values."""
        change = {"match": {column: values}, "ours": False}
        return Answer(label, {f"road_changes.{toml_key(f'not-ours-{column}')}": change})

    def spelt(self, column: str, values: Iterable[Any]) -> list[str]:
        """The scenario's values as the file spells them."""
        return sorted(set(self.features.text(column)[self.features.holds(column, values)]))

    def rows(self, column: str, values: list[str], among: Flags | bool = True) -> tuple[int, ...]:
        """The features that have these values."""
        return tuple(np.flatnonzero(self.features.holds(column, values) & among).tolist())

    def counts(self, column: str, rows: Flags | None = None) -> dict[str, int]:
        """How many lines, or how many of `rows`, have each value."""
        if rows is None:
            return self.survey.counts(column)
        return Survey(self.features.subset(rows), self.survey.standard).counts(column)

    def held(self, column: str, values: Iterable[str], rows: Flags | None = None) -> str:
        """The values in words, each with its count of lines."""
        wanted, counts = set(values), self.counts(column, rows).items()
        return listed((f"{v[:40] or 'empty'} on {n:,}" for v, n in counts if v in wanted), 8)

    def contents(self, columns: list[str]) -> str:
        """The columns in words, the first few with their values."""
        shown, rest = columns[:_COLUMNS_SHOWN], columns[_COLUMNS_SHOWN:]
        held = "; ".join(f"'{c}' ({self.held(c, self.counts(c))})" for c in shown)
        return held + f", or {listed(rest, 20)}" * bool(rest)
