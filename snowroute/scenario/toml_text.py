"""TOML as people type it on Windows, and TOML for snowroute to write."""

import json
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from snowroute.errors import InputError
from snowroute.files.tables import decode_text, read_bytes

MAX_SCENARIO_BYTES = 5_000_000

_STRAIGHTENED = str.maketrans(
    dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u2212\u2013", "-")
    | dict.fromkeys("\xa0\u202f", " ")
    | {"\u200b": None}
)
PATH_KEYS = (
    "roads.file",
    "roads.table",
    "roads.sector_areas.file",
    "depots_from.file",
    "stores_from.file",
    "turns.banned_file",
    "turns.turnarounds_file",
    "closures.*.file",
    "storm.forecast",
    "storm.measured_speeds",
    "today.plan",
    "today.steps.file",
)
_PATH_NAMES = "|".join(key.rpartition(".")[2] for key in ("extends", *PATH_KEYS))
_QUOTED_PATH = re.compile(rf'(\b(?:{_PATH_NAMES})[ \t]*=[ \t]*")([^"\n]*)"')
_ERROR_LINE = re.compile(r" \(at line (\d+), column \d+\)")
_MAX_MENDED_LINES = 500


def read_toml(path: Path) -> dict[str, Any]:
    """The keys of one scenario file, whatever its encoding, or an `InputError` with the fix."""
    text = decode_text(read_bytes(path, MAX_SCENARIO_BYTES), str(path))
    try:
        return parse_toml(unicodedata.normalize("NFC", text))
    except ValueError as error:
        raise InputError(f"{path} is not a valid scenario: {error}") from None


def parse_toml(text: str) -> dict[str, Any]:
    """The keys of TOML text as people type it. `ValueError` gives the line and the fix.

    Lines that do not parse are tried again with straight quotes; valid text is left alone.
    """
    lines = [_with_forward_slashes(line) for line in re.split(r"\r\n?|\n", text)]
    for _ in range(_MAX_MENDED_LINES):
        try:
            return tomllib.loads("\n".join(lines) + "\n")
        except RecursionError:
            raise ValueError("its brackets are nested too deeply.") from None
        except tomllib.TOMLDecodeError as error:
            found = _ERROR_LINE.search(str(error))
            if not found:
                raise ValueError(f"{error}. Look for a quote or bracket left open.") from None
            number = int(found[1])
            line = lines[number - 1]
            lines[number - 1] = _with_forward_slashes(line.translate(_STRAIGHTENED))
            if lines[number - 1] == line:
                problem = _ERROR_LINE.sub("", str(error)).lower()
                raise ValueError(
                    f"line {number} ({line.strip()[:80]}): {problem}. {_advice(line, problem)}"
                ) from None
    raise ValueError("it has too many curly quotes. Replace them with straight ones.")


def toml_value(value: Any) -> str:
    """A value as TOML text on one line."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{toml_key(key)} = {toml_value(item)}" for key, item in value.items())
        return f"{{ {pairs} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_key(key: str) -> str:
    """A key as TOML text, in quotes if it needs them."""
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def _with_forward_slashes(line: str) -> str:
    r"""In "data\new.shp" a backslash parts folders, though TOML would read a line break."""

    def mended(found: re.Match[str]) -> str:
        path = re.sub(r"\\(?!u00[0-9a-fA-F]{2})", "/", found[2])
        # A network share starts with two slashes, whether or not each was doubled.
        return found[1] + re.sub(r"(?<=[^/:])/+|(?<=^//)/+", "/", path) + '"'

    return _QUOTED_PATH.sub(mended, line)


def _advice(line: str, problem: str) -> str:
    if "twice" in problem or "overwrite" in problem:
        return "Give each key and each [heading] only once."
    if re.search(r"=\s*-?\d+,\d+\s*(#|$)", line):
        return "Write numbers with a decimal point and no commas."
    if "\\" in line:
        return "Put text that holds a backslash in 'single quotes'."
    return (
        'Write key = value, with text and clock times in "quotes", and true or false in lower case.'
    )
