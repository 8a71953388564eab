"""The scenario file in which the editor keeps what was set up on the map."""

import json
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path

from snowroute.editor.disk import ConflictError, write_safely
from snowroute.files.tables import decode_text, read_bytes
from snowroute.scenario.loading import Keys
from snowroute.scenario.toml_text import (
    MAX_SCENARIO_BYTES,
    parse_toml,
    read_toml,
    toml_key,
    toml_value,
)

SUFFIX = "-edited"

_MARK = "# Set up on the map, with `snowroute edit`."
_HEADER = f"{_MARK} You may change it by hand too;\n# the editor keeps your keys, but not comments."
_WIDTH = 100
_INLINE = {"match", "keep", "ramps", "trucks"}  # tables that read better on one line

Remarks = Mapping[tuple[str, ...], str]  # a comment for a table, by the names in its heading


class VariantFile:
    """The variant that belongs to a scenario file. It is first written with the first change.

    That is the file itself if the editor wrote it, and otherwise NAME-edited.toml beside it.
    """

    def __init__(self, scenario: Path) -> None:
        self.opened_on = scenario
        self.path = scenario if _is_ours(scenario) else _beside(scenario)
        self._on_disk = b""

    def read(self) -> Keys:
        """Its keys as they are on disk."""
        self._on_disk = self._bytes()
        if self.path.exists():
            return read_toml(self.path)
        return {"extends": self.opened_on.name}

    def write(self, keys: Keys, remarks: Remarks) -> None:
        """Replace it, unless somebody else has since it was last read or written."""
        if self._bytes() != self._on_disk:
            raise ConflictError(f"{self.path.name} was changed by another program.")
        write_safely(self.path, variant_text(keys, remarks))
        self._on_disk = self._bytes()

    def _bytes(self) -> bytes:
        return read_bytes(self.path, MAX_SCENARIO_BYTES) if self.path.exists() else b""


def variant_text(keys: Keys, remarks: Remarks) -> str:
    """The keys as TOML for people to read."""
    plain = json.loads(json.dumps(keys, default=str))  # a time of day may be typed unquoted
    return "\n".join([_HEADER, *_table_lines(plain, (), remarks)]) + "\n"


def as_read_back(keys: Keys) -> Keys:
    """The keys as a reader of the written file will find them."""
    return parse_toml(unicodedata.normalize("NFC", variant_text(keys, {})))


def _is_ours(path: Path) -> bool:
    if not path.is_file() or path.suffix.lower() != ".toml":
        return False
    return decode_text(read_bytes(path, MAX_SCENARIO_BYTES), str(path)).startswith(_MARK)


def _beside(scenario: Path) -> Path:
    """A file of that name that the user wrote, or that extends another, is left alone."""
    endings = (SUFFIX if number == 1 else f"{SUFFIX}-{number}" for number in count(1))
    paths = (scenario.with_name(f"{scenario.stem}{ending}.toml") for ending in endings)
    return next(
        path
        for path in paths
        if not path.exists() or (_is_ours(path) and read_toml(path).get("extends") == scenario.name)
    )


def _table_lines(table: Keys, names: tuple[str, ...], remarks: Remarks) -> Iterator[str]:
    below = {
        key: value
        for key, value in table.items()
        if isinstance(value, dict) and (key not in _INLINE or not names)
    }
    own = {key: value for key, value in table.items() if key not in below}
    if names and own:
        yield f"\n[{'.'.join(map(toml_key, names))}]"
        if remark := remarks.get(names):
            yield "# " + "".join(c if c.isprintable() else " " for c in remark)
    for key, value in own.items():
        yield from _key_lines(toml_key(key), value)
    for key, value in below.items():
        yield from _table_lines(value, (*names, key), remarks)


def _key_lines(key: str, value: object) -> Iterator[str]:
    line = f"{key} = {toml_value(value)}"
    if len(line) <= _WIDTH or not isinstance(value, list):
        yield line
        return
    rows = [""]
    for item in map(toml_value, value):
        if rows[-1] and len(rows[-1]) + len(item) + 4 > _WIDTH:
            rows.append("")
        rows[-1] += f" {item},"
    yield from (f"{key} = [", *(f" {row}" for row in rows), "]")
