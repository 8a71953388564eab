"""Fixes from the tracks of a GPX file."""

import math
from pathlib import Path
from xml.parsers import expat

from snowroute.errors import InputError
from snowroute.files.tables import read_bytes
from snowroute.files.tables.grids import MAX_TABLE_BYTES
from snowroute.tracking.fixes.clock import moment_of
from snowroute.tracking.fixes.rows import MAX_FIXES, LoggedFix, LoggedRows


def gpx_rows(path: Path) -> LoggedRows:
    """The points of each track. Its name is the truck's; a track without one takes the file's."""
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.count(b"trkpt lat") + data.count(b"trkpt lon") > MAX_FIXES:
        raise InputError(f"{path} is over the limit of {MAX_FIXES:,} fixes. Split it by storm.")
    reader = _GpxReader(path)
    try:
        reader.parser.Parse(data.lstrip(), True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as problem:
        raise InputError(f"{path} is not readable as GPX ({problem}). Export it again.") from None
    if not reader.rows.fixes:
        raise InputError(
            f"{path} has no track points with times. Export the track that was recorded, not a "
            "route or waypoints."
        )
    return reader.rows


class _GpxReader:
    """It keeps no tree, so that a long log takes little memory."""

    def __init__(self, path: Path) -> None:
        self.rows, self._path = LoggedRows(), path
        self._open: list[str] = []
        self._text: list[str] = []
        self._truck = self._time = ""
        self._point: dict[str, str] = {}
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.EntityDeclHandler = self._refuse_entities

    def _refuse_entities(self, *_: object) -> None:
        raise InputError(f"{self._path} declares XML entities, which GPX has not. Export it again.")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._open.append(name.rpartition(":")[2])
        self._text.clear()
        if self._open[-1] == "trk":
            self._truck = self._path.stem
        elif self._open[-1] == "trkpt":
            self._point, self._time = attributes, ""

    def _end(self, _: str) -> None:
        text = "".join(self._text).strip()
        self._text.clear()
        if self._open[-2:] == ["trk", "name"] and text:
            self._truck = text
        elif self._open[-2:] == ["trkpt", "time"]:
            self._time = text
        elif self._open[-1] == "trkpt":
            self._add_point()
        self._open.pop()

    def _add_point(self) -> None:
        line = self.parser.CurrentLineNumber
        try:
            lon, lat = (float(self._point.get(axis, "")) for axis in ("lon", "lat"))
            moment = moment_of(self._time) if self._time else None
        except ValueError:
            lon, lat, moment = math.nan, math.nan, None
        if not (abs(lon) <= 180 and abs(lat) <= 90):
            raise InputError(
                f"{self._path}, line {line}: a point's place or time cannot be read. Mend or "
                "delete that point."
            )
        if moment and (lon or lat):
            self.rows.fixes.append(LoggedFix(line, self._truck, moment, lon, lat, math.nan))
        else:
            self.rows.unusable.append(line)
