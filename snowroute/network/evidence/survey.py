"""A road file's columns, with the ways of asking what they might be."""

import re
import tomllib
from collections.abc import Collection
from functools import cache, cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from snowroute.files.gis import Features
from snowroute.network.standards.profiles import (
    CodeTable,
    Standard,
    column_called,
    plain,
    squeezed,
    standard_of,
    standards,
)

MOST_CODES = 60  # a column with more values than this holds no codes
_MOST_UNEXPLAINED_CODES = 12
_SAMPLE = 300  # of a column's commonest values
_PLAIN_ROLES = (
    "lanes",
    "id",
    "name",
    "owner",
    "priority",
    "plow",
    "status",
    "start_node",
    "end_node",
)


@cache
def words() -> dict[str, Any]:
    """The tables of `words.toml`."""
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


@cache
def pattern(text: str) -> re.Pattern[str]:
    """A regular expression of `words.toml`, whose line breaks mean nothing."""
    return re.compile(text.replace("\n", ""))


def is_word(kind: str, value: str) -> bool:
    """Whether a whole value is one of a kind under `[values]`, such as "yes"."""
    return bool(pattern(words()["values"][kind]).fullmatch(plain(value)))


def meaning_in(table: str, value: str) -> str | None:
    """The first meaning in a table of words, such as `[status]`, that fits a value."""
    text = plain(value)
    return next((m for m, held in words()[table].items() if pattern(held).search(text)), None)


def is_called(role: str, column: str) -> bool:
    """Whether a column's name fits a role under `[columns]`."""
    return any(re.fullmatch(name, squeezed(column)) for name in words()["columns"][role])


class Survey:
    """The columns of a road file's lines, and the standard that they follow."""

    def __init__(self, features: Features, standard: Standard | None = None) -> None:
        self.features = features
        self.standard = standard or standard_of(features) or Standard(title="")
        self._counts: dict[str, dict[str, int]] = {}

    def counts(self, column: str) -> dict[str, int]:
        """How many lines have each value, the commonest first. An empty cell is ""."""
        if column not in self._counts:
            counts = pd.Series(self.features.text(column)).value_counts()
            self._counts[column] = dict(zip(counts.index, counts.tolist(), strict=True))
        return self._counts[column]

    def share(self, column: str, kind: str) -> float:
        """The share of a column's filled cells that are a `kind` of word, from 0 to 1."""
        counts = {value: count for value, count in self.counts(column).items() if value}
        common = islice(counts.items(), MOST_CODES)
        return sum(n for value, n in common if is_word(kind, value)) / max(sum(counts.values()), 1)

    @cached_property
    def columns(self) -> list[str]:
        """Those that are not wholly empty, nor known from the standard to be of no use."""
        other = {column_called(self.features, name) for name in self.standard.other}
        return [c for c in self.features.table.columns if c not in other and any(self.counts(c))]

    @cached_property
    def coded(self) -> list[str]:
        """The columns of a few values whose names do not say that they are about something else."""
        return [
            column
            for column in self.columns
            if len(self.counts(column)) <= MOST_CODES
            and not is_called("other_traffic", column)
            and (is_called("one_way", column) or not is_called("unrelated", column))
        ]

    @cached_property
    def remarks(self) -> list[str]:
        """The columns in which someone may have written a remark on the road itself."""
        others = ("name", "other_traffic", "unrelated")
        return [
            column
            for column in self.columns
            if is_called("remark", column)
            or not (
                any(is_called(role, column) for role in others)
                or (is_called("other_name", column) and column not in self.coded)
            )
        ]

    def called(self, role: str, among: list[str] | None = None) -> list[str]:
        """The columns whose names fit a role, the best first."""
        found = (
            column
            for name in words()["columns"][role]
            for column in (self.columns if among is None else among)
            if re.fullmatch(name, squeezed(column))
        )
        return list(dict.fromkeys(found))

    def values_that_are(self, column: str, kind: str) -> list[str]:
        """Those of a column's commoner values that are a `kind` of word."""
        return [value for value in islice(self.counts(column), _SAMPLE) if is_word(kind, value)]

    def present(self, names: list[str]) -> list[str]:
        """The file's spelling of those of these columns that it has, and fills."""
        found = (column_called(self.features, name) for name in names)
        return [column for column in found if column and any(self.counts(column))]

    def unexplained(self, explained: Collection[str]) -> list[str]:
        """The other columns of a few codes, whose names do not say what they are."""
        return [
            column
            for column in self.coded
            if column not in explained
            and 1 < len(self.counts(column)) <= _MOST_UNEXPLAINED_CODES
            and not any(is_called(role, column) for role in _PLAIN_ROLES)
            and not self.is_part_of_names(column)
        ]

    def is_part_of_names(self, column: str) -> bool:
        """Whether it holds the "Ave" or the "N" of "N Main Ave"."""
        affix = is_called("name_prefix", column) or is_called("name_suffix", column)
        points = affix and self.share(column, "compass") > 0.9
        return points or bool(self.share(column, "only_a_street_type"))

    @cached_property
    def tables(self) -> list[tuple[str, CodeTable]]:
        """The standard's tables of codes that the file follows, each with its column."""
        found = ((table.column_in(self.features), table) for table in self.standard.codes)
        own = [(column, table) for column, table in found if column]
        # Agencies mix standards: NG9-1-1's names beside the Census Bureau's classes, say.
        taken = {column for column, _ in own}
        borrowed = (
            (column, table)
            for standard in standards().values()
            for table in standard.codes
            if table.role == "class" and (column := table.column_in(self.features))
        )
        return own + [(c, table) for c, table in borrowed if c in self.columns and c not in taken]
