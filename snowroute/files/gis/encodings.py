"""The encoding of a shapefile's or a MapInfo table's text."""

import codecs
import logging
import re
from pathlib import Path

import pandas as pd

from snowroute.errors import InputError

log = logging.getLogger(__name__)

BYTES = "ISO-8859-1"  # which keeps every byte, so that text can be decoded afterwards
_ASSUMED = "cp1252"
_DBF_CODE_PAGE_BYTE = 29
_CODE_PAGES = {"65001": "utf-8", "20866": "koi8-r", "21866": "koi8-u", "54936": "gb18030"}
_CODE_PAGES |= {"10000": "mac-roman", "51932": "euc-jp", "51949": "euc-kr"}
# dBase's language marks, which a `.cpg` may give as "LDID/200". 87 means "this computer's".
_LANGUAGE_MARKS = {1: 437, 2: 850, 3: 1252, 19: 932, 38: 866, 77: 936, 78: 949, 79: 950, 88: 1252}
_LANGUAGE_MARKS |= {89: 1252, 100: 852, 101: 866, 200: 1250, 201: 1251, 202: 1254, 203: 1253}


def codec_of(name: str) -> str | None:
    """Python's name for an encoding as a `.cpg` spells it: "ANSI 1250", "88592", "65001"."""
    name = name.strip().strip("\"'").lower()
    number = re.fullmatch(r"(?:ansi|oem|cp|win(?:dows)?|ms|ibm|dos|code ?page)?[ _-]*(\d+)", name)
    if mark := re.fullmatch(r"ldid/(\d+)", name):
        name = f"cp{_LANGUAGE_MARKS.get(int(mark[1]))}"
    elif iso := re.fullmatch(r"(?:iso)?[ _-]*8859[ _-]*(\d\d?)", name):
        name = f"iso8859-{iso[1]}"
    elif number and 28591 <= int(number[1]) <= 28606:
        name = f"iso8859-{int(number[1]) - 28590}"
    elif number:
        name = _CODE_PAGES.get(number[1], f"cp{number[1]}")
    try:
        # Only on Windows does "ansi" or "oem" name a codec, and then this computer's.
        codec = codecs.lookup(name).name if b"a".decode(name, "replace") else None
    except (LookupError, ValueError):
        return None
    # Files that say Latin-1 hold Windows' quotes and dashes.
    return {"iso8859-1": _ASSUMED, "mbcs": None, "oem": None}.get(codec or "", codec)


def named_codec(name: str) -> str:
    """The codec that a user names."""
    if (codec := codec_of(name)) is None:
        raise InputError(f"`encoding` is '{name}', which is no encoding. Write it like \"cp1251\".")
    return codec


def cpg_of(shp: Path) -> str:
    """What the shapefile's `.cpg` says; empty if it has none."""
    cpg = shp.with_suffix(".cpg")
    letters = re.sub(rb"[^ -~\n]", b"", cpg.read_bytes()[:200]) if cpg.exists() else b""
    return letters.decode().strip().partition("\n")[0]


def has_language_mark(shp: Path) -> bool:
    """Whether the `.dbf` names its code page itself, other than as "this computer's"."""
    dbf = shp.with_suffix(".dbf")
    with dbf.open("rb") as opened:
        return opened.read(32)[_DBF_CODE_PAGE_BYTE:][:1] not in (b"\0", b"\x57")


def is_utf8(frame: pd.DataFrame) -> bool:
    """Whether text that was read as `BYTES` is UTF-8, which no code page's is by chance."""
    return _fits(_foreign(frame), "utf-8")


def decoded(
    frame: pd.DataFrame, source: Path, *, stated: str | None, named: str | None, can_name: bool
) -> pd.DataFrame:
    """A table that was read as `BYTES`, in the encoding `named` by the user or `stated` by itself.

    Without either it is guessed, with a warning. `can_name` says that there is a key for it.
    """
    foreign = _foreign(frame)
    if not foreign:
        return frame
    codec = named or ("utf-8" if _fits(foreign, "utf-8") else stated)
    doubt = "does not say how its text is encoded" if codec is None else ""
    if codec and not _fits(foreign, codec):
        doubt, codec = f"is not all in the encoding {codec}", named
    codec = codec or _ASSUMED
    texts = {text: _decode(text, codec, "replace") for text in foreign}
    if doubt:
        fix = 'set `roads.encoding` (or --encoding), such as "cp1250" or "cp1251"'
        log.warning(
            "%s %s, so it was read in the code page %s, as in '%s'. If that looks wrong, %s.",
            source.name,
            doubt,
            codec.removeprefix("cp"),
            texts[foreign[0]],
            fix if can_name else "export it again as UTF-8",
        )
    for column in _text_columns(frame):
        frame[column] = frame[column].map(lambda text: texts.get(text, text), na_action="ignore")
    return frame.rename(columns=texts)


def _text_columns(frame: pd.DataFrame) -> list[str]:
    return [name for name, kind in frame.dtypes.items() if pd.api.types.is_string_dtype(kind)]


def _foreign(frame: pd.DataFrame) -> list[str]:
    texts = [text for column in _text_columns(frame) for text in frame[column].dropna().unique()]
    return [t for t in dict.fromkeys([*texts, *frame.columns]) if not str(t).isascii()]


def _decode(text: str, codec: str, errors: str = "strict") -> str:
    """A letter that the column's width cut in two is dropped."""
    return codecs.getincrementaldecoder(codec)(errors).decode(text.encode(BYTES, "replace"))


def _fits(texts: list[str], codec: str) -> bool:
    try:
        whole = [_decode(text, codec) for text in texts]
    except UnicodeError:
        return False
    return not all(map(str.isascii, whole))  # or each only ended in a letter of a code page
