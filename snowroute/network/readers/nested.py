"""Lists and tables inside one cell, in each form in which an export writes them."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

_HSTORE = re.compile(r'"((?:[^"\\]|\\.)*)"\s*=>\s*(?:"((?:[^"\\]|\\.)*)"|NULL)\s*,?\s*', re.S)
_TOKEN = re.compile(
    r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[\[\]{}():=]"""
    r"""|[^\s\[\]{}():=,'"](?:[^\[\]{}():=,]|(?<=\d):(?=\d))*""",
    re.S,
)
_CLOSERS = {"[": "]", "(": ")", "{": "}"}
_WORDS = {"none": None, "null": None, "nan": None, "<na>": None, "true": True, "false": False}


class CutShortError(ValueError):
    """A cell ends in the middle, as a shapefile's does after 254 letters."""

    def __init__(self, whole_part: Any) -> None:
        self.whole_part = whole_part  # the entries before the cut


def nested(cell: Any) -> Any:
    """The lists and dictionaries in a cell of JSON, hstore, or Python's or DuckDB's printed form.

    Any other cell comes back as it is, and an empty one as None. Raises `CutShortError`.
    """
    if isinstance(cell, np.ndarray | tuple):
        return list(cell)
    if not isinstance(cell, str):
        return cell if isinstance(cell, list | dict) or _is_filled(cell) else None
    text = cell.strip()
    if text.startswith('"') and "=>" in text:
        pairs = {_unescaped(k): _unescaped(v) for k, v in _HSTORE.findall(text) if v}
        if _HSTORE.sub("", text):
            raise CutShortError(pairs)
        return pairs
    if not text.startswith(("[", "{")):
        return text or None
    with suppress(ValueError, RecursionError):
        return json.loads(text)
    tokens = iter(_TOKEN.findall(text))
    try:
        return _value(next(tokens), tokens)
    except RecursionError:
        raise CutShortError(None) from None


def _is_filled(cell: Any) -> bool:
    return str(cell).lower() not in ("none", "nan", "<na>", "nat")


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text)


def _value(token: str, tokens: Iterator[str]) -> Any:
    if token == "array":  # NumPy's array([...], dtype=object)
        return (_value(next(tokens, "("), tokens) or [None])[0]
    if token[0] in "\"'":
        return _unescaped(token[1:-1])
    if token not in _CLOSERS:
        return _WORDS.get(token.strip().lower(), token.strip())
    items: list[Any] = []

    def gathered() -> Any:
        pairs = zip(map(str, items[::2]), items[1::2], strict=False)
        return dict(pairs) if token == "{" else items

    with suppress(CutShortError):
        for inner in tokens:
            if inner == _CLOSERS[token]:
                return gathered()
            if inner not in (":", "="):
                items.append(_value(inner, tokens))
    raise CutShortError(gathered())
