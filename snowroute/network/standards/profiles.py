"""What a standard's profile holds, and which standard a file follows."""

import re
import tomllib
import unicodedata
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from snowroute.files.gis import Features
from snowroute.files.gis.features import as_code

Meaning = Literal[
    "freeway",  # of limited access
    "ramp",  # onto a freeway
    "main",
    "collector",
    "local",
    "minor",  # may be driven and is not plowed, as an alley
    "private",
    "left_out",  # no road for a truck, or not built
    "unplowed",
    "city",  # the owner or maintainer
    "county",
    "state",
    "open",  # a road, of which this column says no more
    "forward",  # one-way as drawn
    "backward",
    "two_way",
]

_PLACED_SHARE = 0.6  # of a column's filled cells, for it to be the standard's
_MOST_VALUES = 200
_SAMPLE = 50  # lines
_STROKED = str.maketrans("łøđ", "lod")  # letters that Unicode does not take apart


@lru_cache(maxsize=20_000)
def plain(value: str) -> str:
    """A value as lower-case words with no accents: "FromTo" and "from-to" are "from to"."""
    text = as_code(re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", value)).translate(_STROKED)
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    if re.fullmatch(r"-\d+|[^\w*?]+", text):
        return text
    return " ".join(re.findall(r"(?:[^\W_]|[*?])+", text))


def squeezed(column: str) -> str:
    """A column's name with only its letters and digits, in lower case."""
    return plain(column).replace(" ", "")


def column_called(features: Features, name: str) -> str | None:
    """The file's column of this name, however it is parted into words, or cut to ten letters."""
    alike = (column for column in features.table.columns if squeezed(column) == squeezed(name))
    return features.find(name) or next(alike, None)


class CodeTable(BaseModel):
    """What the values of one of a standard's columns mean."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    role: Literal["class", "status", "owner", "direction"]
    columns: list[str]  # its names, in the standard's several forms
    values: dict[Meaning, list[str]]  # `*` and `?` are wildcards; the first that fits wins
    mostly: Meaning | None = None  # of the commonest value, if others use these names too
    any_column: bool = False  # its codes for local streets give it away under any name

    def meaning(self, value: str) -> Meaning | None:
        """What a value means, if the standard has it."""
        text = plain(value)
        for meaning, patterns in self.values.items():
            if text and any(fnmatchcase(text, plain(pattern)) for pattern in patterns):
                return meaning
        return None

    def column_in(self, features: Features) -> str | None:
        """The file's column that has one of these names, and mostly these values."""
        named = filter(None, (column_called(features, name) for name in self.columns))
        for column in (*named, *(self._by_sample(features) if self.any_column else ())):
            counts = features.common_values(column, _MOST_VALUES)
            placed = sum(count for value, count in counts.items() if self.meaning(value))
            if placed > _PLACED_SHARE * sum(counts.values()):
                most = max(counts.values())
                commonest = {self.meaning(value) for value in counts if counts[value] == most}
                if self.mostly is None or self.mostly in commonest:
                    return column
        return None

    def _by_sample(self, features: Features) -> list[str]:
        sample = features.table.iloc[:: len(features) // _SAMPLE + 1]
        local = set(map(plain, self.values["local"]))
        return [
            str(column)
            for column, values in sample.items()
            if any(plain(value) in local for value in values.tolist() if isinstance(value, str))
        ]


class Standard(BaseModel):
    """Where a standard keeps what snowroute reads. Each list gives alternatives, the best first."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    title: str
    marks: list[list[str]] = []  # columns that together give it away, as a class table does too
    id: list[str] = []
    name: list[list[str]] = []  # parts in order; the one marked with a leading ! must be there
    lanes: list[str] = []
    speed_limit: list[str] = []
    level: list[list[str]] = []  # one column, or those of a line's start and end
    nodes: list[list[str]] = []  # the ids of the junctions at a line's start and end
    other: list[str] = []  # columns that may look as if they mattered, and do not
    codes: list[CodeTable] = []

    def fit(self, features: Features) -> int:
        """How many of its columns a file has; 0 unless its classes or its marks are among them."""
        tables = [table for table in self.codes if table.column_in(features)]
        marked = any(all(column_called(features, c) for c in mark) for mark in self.marks)
        if not (marked or any(table.role == "class" for table in tables)):
            return 0
        groups = (self.id, self.lanes, self.speed_limit, *self.name, *self.level, *self.nodes)
        found = {column_called(features, name.lstrip("!")) for group in groups for name in group}
        return marked + 2 * len(tables) + len(found - {None})


@cache
def standards() -> dict[str, Standard]:
    """Every profile, by the name of its file."""
    return {
        path.stem: Standard.model_validate(tomllib.loads(path.read_text(encoding="utf-8")))
        for path in sorted(Path(__file__).parent.glob("*.toml"))
    }


def standard_of(features: Features) -> Standard | None:
    """The standard that a file follows most closely, if it follows any."""
    fit, best = max(((s.fit(features), s) for s in standards().values()), key=lambda pair: pair[0])
    return best if fit else None
