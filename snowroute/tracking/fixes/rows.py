"""A log's rows as a file gives them, before their times are settled."""

from dataclasses import dataclass, field
from typing import NamedTuple

from snowroute.files.tables.grids import MAX_TABLE_ROWS
from snowroute.files.tables.moments import Moment

MAX_FIXES = MAX_TABLE_ROWS  # which a table is held to before its rows are read


class LoggedFix(NamedTuple):
    """All that is kept of one row."""

    line: int  # its row of a table, or its line of a GPX file
    truck: str
    moment: Moment
    lon: float
    lat: float
    working: float  # 1 with the blade down or the spreader on, 0 without; NaN where unknown


@dataclass
class LoggedRows:
    """The rows of one file."""

    fixes: list[LoggedFix] = field(default_factory=list)
    unusable: list[int] = field(default_factory=list)  # the lines that lack a truck, time or place
