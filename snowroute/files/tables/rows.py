"""A table's rows, whose cells are read with errors that name their place."""

import logging
import math
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property

from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.files.tables.coordinates import axis_of, hemisphere_in, parse_degrees
from snowroute.files.tables.measures import conversion, parse_unit
from snowroute.files.tables.moments import Moment, parse_moment, zone_offset
from snowroute.files.tables.values import decimal_marks, parse_clock, parse_number

log = logging.getLogger(__name__)

# Read as a name, every failed lookup would be one and the same place.
_FORMULA_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_WITH_UNIT = re.compile(r"([-+\d.,]+) ?([^-+\d., ].{0,20})")


@dataclass(frozen=True)
class Row:
    """One line of a table. An absent column reads as an empty cell."""

    table: "Table" = field(repr=False, compare=False)
    line: int  # as a spreadsheet numbers it
    cells: Mapping[str, str]  # text, by `column_key` of the heading

    def get(self, column: str) -> str:
        """The cell's text, which may be empty."""
        return self.cells.get(column, "")

    def text(self, column: str) -> str:
        """The cell's text, which must not be empty or a spreadsheet's error."""
        text = self.get(column)
        if not text:
            raise self.error(column, "the cell is empty. Fill it in, or delete the row.")
        if _FORMULA_ERROR.fullmatch(text):
            raise self.error(column, f"{text} is a spreadsheet's error. Mend the cell's formula.")
        return text

    def number(self, column: str, low: float = -math.inf, high: float = math.inf) -> float:
        """The cell's number, which must lie from `low` to `high`.

        It is in the unit that `read_table` was asked for. A `lon` or `lat` is in degrees east or
        north, however it is written.
        """
        text = self.text(column)
        try:
            value = self._degrees(column) if axis_of(column) else self._amount(column)
        except ValueError as problem:
            raise self.error(column, str(problem)) from None
        if not low <= value <= high:
            limit = f"at least {low:g}" if value < low else f"at most {high:g}"
            limit = f"{limit} {self.table.units.get(column, '')}".strip()
            raise self.error(column, f"{text} is out of range. It must be {limit}.")
        return value

    def clock(self, column: str) -> int:
        """Seconds after midnight; more than a day's for a time such as 25:10."""
        text = self.text(column)
        try:
            return parse_clock(text)
        except ValueError as problem:
            if seconds := conversion(self.table.remarks.get(column, ""), "s"):
                with suppress(ValueError):  # a count of the hours or minutes that the heading names
                    if (count := parse_number(text, self.table.decimal_mark)) >= 0:
                        return round(count * seconds)
            raise self.error(column, str(problem)) from None

    def moment(self, column: str) -> Moment:
        """The cell's time of day, with its date and the time zone of the cell or the heading."""
        try:
            moment = parse_moment(self.text(column))
        except ValueError:
            moment = Moment("", self.clock(column), None)
        if moment.offset is None:
            return moment._replace(offset=zone_offset(self.table.remarks.get(column, "")))
        return moment

    def error(self, column: str, problem: str) -> InputError:
        """An error to raise, which names the file, this row and the column."""
        heading = self.table.headings.get(column, column)
        return InputError(f"{self.table.name}, row {self.line}, column '{heading}': {problem}")

    def _amount(self, column: str) -> float:
        table, text = self.table, self.get(column)
        if wanted := table.units.get(column):
            found = _WITH_UNIT.fullmatch(text)
            if found and (factor := conversion(found[2], wanted)):
                return parse_number(found[1], table.decimal_mark) * factor
        elif (remark := table.remarks.get(column)) and parse_unit(remark):
            raise ValueError(f"'{remark}' is no unit of this column. Head it '{column}'.")
        return parse_number(text, table.decimal_mark) * table.factors.get(column, 1)

    def _degrees(self, column: str) -> float:
        text, remark = self.get(column), self.table.remarks.get(column, "")
        hemisphere = remark and hemisphere_in(remark)
        if not hemisphere:
            try:
                return parse_number(text, self.table.decimal_mark)
            except ValueError:
                if re.fullmatch(r"-?\d+,\d{3}", text):  # degrees, or a grid's metres
                    raise
        return parse_degrees(text, axis_of(column), hemisphere)


@dataclass
class Table:
    """The rows of a CSV file or a sheet, below its header."""

    name: str  # the file, for messages
    headings: dict[str, str]  # each column's key, in order, and its heading as the file spells it
    default_decimal_mark: str | None = None  # taken where the numbers do not show one
    rows: list[Row] = field(default_factory=list)  # without empty ones and totals
    remarks: dict[str, str] = field(default_factory=dict)  # by key: a heading's "mph" or "UTC"
    units: dict[str, str] = field(default_factory=dict)  # by key: that of `Row.number`
    title: str = ""  # the cells above the header, a line each

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark that the table's unambiguous numbers use, which settles what 1,234 means."""
        marks = decimal_marks(cell for row in self.rows for cell in row.cells.values())
        return marks.pop() if len(marks) == 1 else self.default_decimal_mark

    @cached_property
    def factors(self) -> dict[str, float]:
        """By key, what turns the unit in a heading into the one that is wanted."""
        return {k: conversion(self.remarks.get(k, ""), unit) or 1 for k, unit in self.units.items()}

    def warn_of_unused(self, known: Collection[str]) -> None:
        """Name the columns that hold anything and whose keys are not among the `known`."""
        absent = [key for key in known if key not in self.headings]
        plain = []
        for key, heading in self.headings.items():
            if key in known or not any(row.get(key) for row in self.rows):
                continue
            within = [name for name in absent if name.rstrip("s") in re.split(r"s?[\W_]|s$", key)]
            if near := get_close_matches(key, absent, n=1) or within:
                hint = f"Did you mean '{near[0]}'? If so, give it that heading."
                log.warning("%s: the column '%s' is not used. %s", self.name, heading, hint)
            else:
                plain.append(f"'{heading}'")
        if plain:
            words = "column %s is" if len(plain) == 1 else "columns %s are"
            log.warning("%s: the %s not used.", self.name, words % listed(plain, 30))
