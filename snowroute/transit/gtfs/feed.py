"""The files of a GTFS feed, zipped or not, as tables of text."""

import io
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

import pandas as pd

from snowroute.errors import InputError
from snowroute.files.tables import column_key, decode_text

MAX_FEED_BYTES = 1_000_000_000  # once unpacked
MAX_FEED_ROWS = 30_000_000  # of one file
MAX_FEED_COLUMNS = 500  # of one file

Frame = Any  # a pandas DataFrame of strings, indexed by the row's number in its file
_CHUNK_BYTES = 1_000_000
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # the others unpack without a bound
_CUT_DOWN = "Cut the feed down to one agency or region."
_NO_PROSE = ("trips.txt", "stop_times.txt", "frequencies.txt")
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def is_feed(path: Path) -> bool:
    """Whether the path is a folder or a zip, and so to be read as a feed and not as a table."""
    return path.is_dir() or path.suffix.lower() in (".zip", ".gtfs")


class Feed:
    """A GTFS feed at `path`, whose files are read when they are asked for.

    Files go by their lower-case names, such as "trips.txt". `members` gives where each one is in
    the zip or folder.
    """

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
                f"{_CUT_DOWN}"
            )
        self.members = {name: member for name, (member, _) in own.items()}

    def _listing(self) -> dict[str, int]:
        if not self.path.exists():
            raise InputError(f"{self.path} does not exist. Check the name and the folder.")
        with self._explained():
            if self.path.is_dir():
                return {
                    file.relative_to(self.path).as_posix(): file.stat().st_size
                    for file in (*self.path.glob("*"), *self.path.glob("*/*"))
                    if file.suffix.lower() in (".txt", ".geojson") and file.is_file()
                }
            with zipfile.ZipFile(self.path) as archive:
                files = [member for member in archive.infolist() if not member.is_dir()]
            if any(file.compress_type not in _METHODS for file in files):
                raise zipfile.BadZipFile("it uses an unusual compression")
            return {file.filename: file.file_size for file in files}

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except _ZIP_FAULTS as error:
            fix = "Fetch it again, or unzip it and give the folder."
            if self.path.is_dir() or isinstance(error, PermissionError):
                fix = "Close it in other programs, and check that you may open it."
            raise InputError(f"{self.path} cannot be read ({error}). {fix}") from None

    def chunks(self, name: str) -> Iterator[bytes]:
        """A file's bytes a little at a time, for a zip may understate its sizes."""
        with self._explained(), ExitStack() as stack:
            if self.path.is_dir():
                file: IO[bytes] = stack.enter_context((self.path / self.members[name]).open("rb"))
            else:
                archive = stack.enter_context(zipfile.ZipFile(self.path))
                file = stack.enter_context(archive.open(self.members[name]))
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk

    def _text(self, name: str) -> str:
        chunks, rows = [], 0
        for chunk in self.chunks(name):
            ends = chunk.count(b"\n") or chunk.count(b"\r")
            rows += ends
            if not ends and len(chunk) == _CHUNK_BYTES:
                raise InputError(f"{self.path}: {name} has a row of over 1 MB. Export it again.")
            if rows > MAX_FEED_ROWS:
                raise InputError(
                    f"{self.path}: {name} is over the limit of {MAX_FEED_ROWS:,} rows. {_CUT_DOWN}"
                )
            chunks.append(chunk)
        return decode_text(b"".join(chunks), f"{self.path}: {name}")

    def table(
        self, name: str, required: Sequence[str], optional: Sequence[str] | None = ()
    ) -> Frame:
        """The named columns, or all if `optional` is None. An absent file has no rows."""
        wanted = [*required, *(optional or ())]
        text = self._text(name) if name in self.members else ""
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
        header = text[: 2 * _CHUNK_BYTES].splitlines()[0]
        separator = max(",;\t", key=header.count)  # as Excel saves it in many countries
        if header.count(separator) >= MAX_FEED_COLUMNS:
            raise InputError(
                f"{self.path}: {name} is over the limit of {MAX_FEED_COLUMNS} columns. Delete "
                "those that are not needed."
            )
        try:
            with warnings.catch_warnings(action="ignore"):  # about a comma that ends each row
                frame = pd.read_csv(
                    io.BytesIO(text.encode()),
                    sep=separator,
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
        """The error to raise for a `problem` in one row of the file `name`."""
        return InputError(f"{self.path}: {name}, row {row}, {problem}")


def _each_value(column: Frame, convert: Callable[[str], Any]) -> Frame:
    """Feeds repeat their values thousands of times, so convert each once."""
    codes, values = pd.factorize(column)
    converted = pd.Series([convert(value) for value in values], dtype=object).to_numpy()
    return pd.Series(converted[codes], index=column.index, name=column.name, dtype=object)
