"""A layer's shapes and columns, with forgiving ways to look values up."""

import logging
import math
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from snowroute.common.arrays import Flags, Floats
from snowroute.common.phrases import listed
from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables import column_key, parse_number

log = logging.getLogger(__name__)

Texts = NDArray[np.object_]
Shapes = NDArray[np.object_]

_NULLS = {"<null>", "null"}
_SHAPEFILE_NAME_LENGTH = 10


@dataclass(frozen=True)
class Features:
    """The features of one GIS layer: a shape and a row of columns for each.

    A method's `key` is the scenario key that named the column, and is quoted if it is missing.
    """

    source: str  # the file, for messages
    table: pd.DataFrame  # indexed by the source's own feature numbers
    shapes: Shapes  # in longitude and latitude
    crs: str  # the source's, as WKT
    layer: str = ""  # the layer's name in its file

    def __len__(self) -> int:
        return len(self.shapes)

    def subset(self, rows: NDArray[Any]) -> Self:
        """The features that `rows` picks, by position or as a mask. They keep their numbers."""
        return replace(self, table=self.table.iloc[rows], shapes=self.shapes[rows])

    def find(self, *names: str) -> str | None:
        """The first of these columns that exists, in any case or cut to a shapefile's length."""
        columns = list(self.table.columns)
        by_key = {column_key(column): column for column in reversed(columns)}
        for name in names:
            cut = column_key(name[:_SHAPEFILE_NAME_LENGTH])
            found = name if name in columns else by_key.get(column_key(name), by_key.get(cut))
            if found is not None:
                return found
        return None

    def column(self, name: str, key: str) -> str:
        """The file's own spelling of the column `name`, which must exist."""
        found = self.find(name)
        if found is None and len(name) == _SHAPEFILE_NAME_LENGTH:
            longer = [c for c in self.table.columns if c.casefold().startswith(name.casefold())]
            found = longer[0] if len(longer) == 1 else None
        if found is None:
            hint = did_you_mean(name, self.table.columns) or " It has no columns at all."
            raise InputError(f"{self.source} has no column '{name}', which `{key}` names.{hint}")
        return found

    def text(self, name: str | None, key: str = "") -> Texts:
        """A column as trimmed text, empty where null. No name gives an empty column."""
        return self._mapped(name, key, as_text, object)

    def codes(self, name: str | None, key: str = "") -> Texts:
        """A column as the text by which values are compared; see `as_code`."""
        return self._mapped(name, key, as_code, object)

    def numbers(self, name: str | None, key: str = "") -> Floats:
        """A column as numbers, also from text; NaN where it holds none."""
        return self._mapped(name, key, _as_number, float)

    def holds(self, name: str | None, values: Iterable[object], key: str = "") -> Flags:
        """Whether each feature has one of `values` in the column `name`."""
        wanted = set(map(as_code, values))
        return self._mapped(name, key, lambda value: as_code(value) in wanted, bool)

    def matching(self, match: Mapping[str, Iterable[object]], key: str) -> Flags:
        """Whether each feature has, in every column of `match`, one of the values listed for it."""
        found = np.ones(len(self), bool)
        for name, values in match.items():
            found &= self.holds(name, values, key)
        return found

    def common_values(self, name: str, most: int) -> dict[str, int]:
        """A column's `most` commonest values, each with its count. Empty cells are left out."""
        counts = pd.Series(self.text(name)).value_counts().drop("", errors="ignore")
        return {value: int(count) for value, count in counts.head(most).items()}

    def describe(self, names: Iterable[str]) -> str:
        """What these columns hold, for a message about a value that matched nothing."""
        held = {name: ", ".join(self.common_values(name, 12)) for name in names}
        return " ".join(f"'{name}' holds: {values or 'nothing'}." for name, values in held.items())

    def warn_of(self, at_fault: Flags, problem: str) -> None:
        """Warn of `problem` if any feature is `at_fault`, naming some by their numbers."""
        warn_of(self.table.index[at_fault], problem)

    def _mapped(self, name: str | None, key: str, convert: Callable[[Any], Any], kind: type) -> Any:
        if name is None:
            return np.full(len(self), convert(None), kind)
        column = self.table[self.column(name, key)]
        try:
            numbers, distinct = pd.factorize(column)
        except TypeError:  # GeoJSON may hold lists
            numbers, distinct = pd.factorize(column.map(str, na_action="ignore"))
        return np.array([*map(convert, distinct), convert(None)], kind)[numbers]


def warn_of(feature_numbers: pd.Index, problem: str) -> None:
    """Warn of `problem` if there are such features, with their count and first numbers."""
    if count := len(feature_numbers):
        log.warning(
            "%s: %d in all, with the feature numbers %s", problem, count, listed(feature_numbers)
        )


def as_text(value: object) -> str:
    """A cell as trimmed text: empty for a null, and "31" for 31.0."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    text = "" if value is None else unicodedata.normalize("NFC", str(value)).strip()
    return "" if text.lower() in _NULLS else text


def as_code(value: object) -> str:
    """A value as it is compared: 31, 31.0 and " 31" are one, and so are "Yes" and "YES"."""
    text = as_text(value).casefold()
    text = {"true": "1", "false": "0"}.get(text, text)
    try:
        if text.lstrip("+-").replace(".", "", 1).isdecimal():
            return as_text(float(text) if "." in text else int(text))
    except ValueError:
        pass
    return text


def _as_number(value: object) -> float:
    try:
        return parse_number(as_text(value))
    except ValueError:
        return math.nan
