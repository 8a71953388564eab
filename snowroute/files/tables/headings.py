"""Which column is which: headings, their other spellings, and the units and remarks in them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import zip_longest

from snowroute.errors import InputError
from snowroute.files.tables.coordinates import AXIS_ALIASES, axis_of
from snowroute.files.tables.measures import conversion, parse_unit
from snowroute.files.tables.moments import zone_offset

_BRACKETED = re.compile(r"([^(\[]+)[(\[](.*)[)\]]")
_PLACE_REMARK = re.compile(r"(dd|dms|deg(rees)?|°|wgs ?84|nad ?83)? ?([nsew]|north|west)?")
_LONGEST_HEADING = 80
_PLAIN_SIGNS = str.maketrans("_\uff08\uff09", " ()")


def column_key(heading: str) -> str:
    """The key by which a column goes: `Trip ID`, ` trip-id ` and `TRIP_ID` are all `trip_id`."""
    return re.sub(r"[\s_-]+", "_", heading.strip().casefold())


@dataclass(frozen=True)
class WantedColumns:
    """The columns that a reader asks of a table. The fields are `read_table`'s arguments."""

    required: Sequence[str]
    aliases: Mapping[str, Sequence[str]]
    optional: Sequence[str]
    units: Mapping[str, str]

    @cached_property
    def spellings(self) -> dict[str, list[str]]:
        """Every key that is asked for, with its headings in the order of preference."""
        return {
            key: [
                _bare(name)
                for name in (key, *self.aliases.get(key, ()), *AXIS_ALIASES.get(key, ()))
            ]
            for key in (*self.required, *self.aliases, *self.optional, *self.units)
        }

    def unit(self, key: str) -> str:
        """The unit in which a column is wanted, if any. A key such as `minutes` names its own."""
        last = key.rpartition("_")[2]
        own = last in ("seconds", "minutes", "hours", "metres", "km", "miles")
        return self.units.get(key, last if own else "")

    def stated_unit(self, key: str, heading: str) -> str:
        """The unit in a heading, if it is of the kind in which the key is wanted."""
        remarks = (remark for _, remark in _readings(heading))
        return next((remark for remark in remarks if conversion(remark, self.unit(key))), "")

    def match(self, headings: Sequence[str]) -> tuple[list[str], dict[str, str]]:
        """Each heading's key; and by key, the unit or other remark that its heading adds."""
        keys = [heading and column_key(heading) for heading in headings]
        plain, remarks = [key.replace("_", "") for key in keys], {}
        for key, names in self.spellings.items():
            found = next((plain.index(name) for name in names if name in plain), None)
            if key not in keys and found is not None:
                # "Date" stands in for `time`, but not beside "Time (UTC)".
                if keys[found] in self.spellings and self._remarked(key, dict(enumerate(headings))):
                    continue
                keys[found], plain[found] = key, key.replace("_", "")
        for key in self.spellings:
            if key in keys and self.unit(key):
                remarks[key] = self.stated_unit(key, headings[keys.index(key)])
        for key in self.spellings:
            spare = {k: h for k, h in enumerate(headings) if h and keys[k] not in self.spellings}
            if key not in keys and (remarked := self._remarked(key, spare)):
                keys[remarked[0]], remarks[key] = key, remarked[1]
        return keys, remarks

    def check(self, source: str, line: int, keys: list[str], headings: list[str]) -> None:
        """Refuse a header that lacks a required column, or has one twice."""
        pairs = list(zip(keys, headings, strict=True))
        spare = {key: heading for key, heading in pairs if key and key not in self.required}
        for key in self.required:
            if key not in keys:
                self._refuse_unit(source, key, list(spare.values()))
                near = get_close_matches(key, spare, n=1)
                found = ", ".join(heading[:40] for heading in headings[:25] if heading)
                fix = f"Row {line} has: {found}."
                fix = f"Rename '{spare[near[0]]}' to '{key}'." if near else fix
                needed = ", ".join(self.required)
                raise InputError(f"{source} has no column '{key}'. {fix} It needs {needed}.")
        seen = set()
        for key, heading in pairs:
            if key and key in seen:
                raise InputError(f"{source} has two columns '{heading}'. Delete or rename one.")
            seen.add(key)

    def _remarked(self, key: str, spare: Mapping[int, str]) -> tuple[int, str] | None:
        """The column whose heading is one of the key's with a remark, and that remark."""
        # A column headed by a unit alone, such as "mph", may be any optional figure's.
        names = [*self.spellings[key], *[""] * bool(key in self.required and self.unit(key))]
        fitting = [
            (names.index(name), column, remark)
            for column, heading in spare.items()
            for name, remark in _readings(heading)
            if name in names and self._understood(key, remark)
        ]
        return min(fitting)[1:] if fitting else None

    def _understood(self, key: str, remark: str) -> bool:
        if wanted := self.unit(key):
            return conversion(remark, wanted) is not None
        unit = parse_unit(remark)
        if axis_of(key):
            return not unit or unit.kind == "length" or remark.casefold() == "s"
        return not unit or unit.kind == "time"  # which `Row.clock` obeys, and `number` refuses

    def _refuse_unit(self, source: str, key: str, headings: list[str]) -> None:
        for heading in headings:
            for name, remark in _readings(heading):
                if name in self.spellings[key]:
                    fix = f"{key} ({self.units[key]})" if key in self.units else key
                    raise InputError(
                        f"{source}, column '{heading}': '{remark}' is not known as a unit of "
                        f"'{key}'. Convert its figures if need be, and head it '{fix}'."
                    )


def with_units_below(headings: Sequence[str], cells: Sequence[str]) -> list[str] | None:
    """The headings with the units in the row of `cells` below them; None if it is no such row."""
    remarks = [cell.strip("()[]-\u2013 ") for cell in cells]
    filled = [remark.casefold() for remark in remarks if remark]
    # One letter alone is as likely to be a name: the terminal S, say.
    sure = any(len(remark) > 1 for remark in filled) or (any(cells) and not filled)
    if not sure or not all(parse_unit(r) or _is_remark(r) or r == "hh:mm" for r in filled):
        return None
    pairs = zip_longest(headings, remarks[: len(headings)], fillvalue="")
    return [
        f"{heading} ({remark})" if heading and remark and f"({remark})" not in heading else heading
        for heading, remark in pairs
    ]


def _bare(name: str) -> str:
    return column_key(name).replace("_", "")


def _readings(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to split a heading into a name, which may be empty, and a unit or other remark."""
    if len(heading) > _LONGEST_HEADING:
        return
    heading = " ".join(heading.translate(_PLAIN_SIGNS).split())
    if parse_unit(heading):
        yield "", heading
    if found := _BRACKETED.fullmatch(heading):
        yield _bare(found[1]), found[2].strip()
    for gap in re.finditer(r"[ ,/-]+|(?<=[a-z])(?=[A-Z])", heading):
        before, after = heading[: gap.start()], heading[gap.end() :]
        if after and (_is_remark(after.casefold()) or parse_unit(after)):
            yield _bare(before), after
        if after.casefold().startswith("of ") and parse_unit(before):  # "inches of snow"
            yield _bare(after[3:]), before


def _is_remark(text: str) -> bool:
    return text == "local" or zone_offset(text) is not None or bool(_PLACE_REMARK.fullmatch(text))
