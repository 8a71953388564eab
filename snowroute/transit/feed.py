"""The files of a GTFS feed, zipped or not, as tables of text."""

import io
import warnings
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from snowroute.errors import InputError
from snowroute.tables import column_key, decode_text, read_bytes

MAX_FEED_BYTES = 1_000_000_000  # once unpacked

Frame = Any  # a pandas DataFrame of strings, indexed by the row's number in its file
_NO_PROSE = ("trips.txt", "stop_times.txt", "frequencies.txt")
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def is_feed(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in (".zip", ".gtfs")


class Feed:
    def __init__(self, path: Path) -> None:
        self.path = path
        sizes = {
            PurePosixPath(name.replace("\\", "/")): (name, size)
            for name, size in self._listing().items()
            if "__MACOSX" not in name and not PurePosixPath(name).name.startswith(".")
        }
        homes = sorted((p.parent for p in sizes if p.name.lower() == "trips.txt"), key=str)
        if not homes:
            raise InputError(
                f"{path} is not a GTFS feed: it holds no trips.txt. Give a feed's zip or folder, "
                "or a CSV or Excel table of trips."
            )
        if len(homes) > 1 and homes[0] != PurePosixPath():
            raise InputError(f"{path} holds several feeds: {', '.join(map(str, homes))}. Give one.")
        own = {p.name.lower(): entry for p, entry in sizes.items() if p.parent == homes[0]}
        if sum(size for _, size in own.values()) > MAX_FEED_BYTES:
            raise InputError(
                f"{path} unpacks to more than the limit of {MAX_FEED_BYTES // 10**9} GB. "
                "Cut the feed down to one agency or region."
            )
        self.members = {name: member for name, (member, _) in own.items()}

    def _listing(self) -> dict[str, int]:
        if self.path.is_dir():
            files = [*self.path.glob("*"), *self.path.glob("*/*")]
            return {
                file.relative_to(self.path).as_posix(): file.stat().st_size
                for file in files
                if file.suffix.lower() in (".txt", ".geojson") and file.is_file()
            }
        if not self.path.exists():
            raise InputError(f"{self.path} does not exist. Check the name and the folder.")
        return self._from_zip(
            lambda archive: {m.filename: m.file_size for m in archive.infolist() if not m.is_dir()}
        )

    def _from_zip(self, read: Callable[[zipfile.ZipFile], Any]) -> Any:
        try:
            with zipfile.ZipFile(self.path) as archive:
                return read(archive)
        except _ZIP_FAULTS as error:
            raise InputError(
                f"{self.path} cannot be unpacked ({error}). Fetch it again, or unzip it and give "
                "the folder."
            ) from None

    def raw(self, name: str) -> bytes:
        if self.path.is_dir():
            return read_bytes(self.path / self.members[name], MAX_FEED_BYTES)
        return self._from_zip(lambda archive: archive.read(self.members[name]))

    def table(
        self, name: str, required: Sequence[str], optional: Sequence[str] | None = ()
    ) -> Frame:
        """The named columns, or all if `optional` is None. An absent file has no rows."""
        wanted = [*required, *(optional or ())]
        text = decode_text(self.raw(name), f"{self.path}: {name}") if name in self.members else ""
        body = text.lstrip()
        if not body:
            return pd.DataFrame(columns=wanted, dtype=object)
        frame = self._parse(name, body, None if optional is None else wanted)
        frame.index += 2 + text.count("\n", 0, len(text) - len(body))
        for column in required:
            if column not in frame:
                raise InputError(
                    f"{self.path}: {name} has no column '{column}' in its first row. "
                    "GTFS requires it."
                )
        frame = frame.assign(**{column: "" for column in wanted if column not in frame})
        return frame[(frame != "").any(axis=1)]

    def _parse(self, name: str, text: str, wanted: list[str] | None) -> Frame:
        header = text[:2000].partition("\n")[0]
        try:
            with warnings.catch_warnings(action="ignore"):  # about a comma that ends each row
                frame = pd.read_csv(
                    io.BytesIO(text.encode()),
                    sep=max(",;\t", key=header.count),  # as Excel saves it in many countries
                    dtype=object,
                    na_filter=False,
                    skipinitialspace=True,
                    skip_blank_lines=False,
                    index_col=False,
                    usecols=lambda column: wanted is None or column_key(column) in wanted,
                )
        except ValueError as error:
            raise InputError(
                f"{self.path}: {name} is not valid CSV ({str(error).strip()}). Look for a quote "
                "that is not closed."
            ) from None
        if name in _NO_PROSE and frame.size and len(frame) < text.rstrip().count("\n"):
            raise InputError(
                f"{self.path}: {name} has a value that runs over several lines, and would hide "
                "their trips. Look for a quote that is not closed."
            )
        frame = frame.rename(columns=column_key)
        frame = frame.loc[:, ~frame.columns.duplicated()]
        return pd.DataFrame(
            {column: _each_value(frame[column].fillna(""), str.strip) for column in frame},
            dtype=object,
        )

    def parsed(self, name: str, column: Frame, parse: Callable[[str], Any]) -> Frame:
        """The column with `parse` applied, whose ValueError becomes an error that names the row."""

        def or_explain(text: str) -> Any:
            try:
                return parse(text)
            except ValueError as problem:
                row = column.index[column == text][0]
                raise self.error(name, row, f"column '{column.name}': {problem}") from None

        return _each_value(column, or_explain)

    def error(self, name: str, row: int, problem: str) -> InputError:
        return InputError(f"{self.path}: {name}, row {row}, {problem}")


def _each_value(column: Frame, convert: Callable[[str], Any]) -> Frame:
    """Feeds repeat their values thousands of times, so convert each once."""
    codes, values = pd.factorize(column)
    converted = pd.Series([convert(value) for value in values], dtype=object).to_numpy()
    return pd.Series(converted[codes], index=column.index, name=column.name, dtype=object)
