"""A file's bytes, and its text in whichever encoding it was saved."""

import codecs
import locale
import logging
import re
from pathlib import Path

from snowroute.errors import InputError

log = logging.getLogger(__name__)


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's contents, or an `InputError` if it is unreadable or has over `limit` bytes."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if path.stat().st_size > limit:
            raise InputError(f"{path} is over the limit of {limit // 10**6} MB. Split it.")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Close it in other programs, and check that "
            "you may open it."
        ) from None


def decode_text(data: bytes, name: str) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or, with a warning, a Windows code page."""
    head = data[:400]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        local = locale.getencoding()
        page = local if local.startswith("cp") and local != "cp65001" else "cp1252"
        text = _decode_mixed(data, page)
        if "\0" not in text:
            log.warning(
                "%s is not UTF-8, so it was read in the Windows code page %s. If names look "
                "wrong, save it as 'CSV UTF-8'.",
                name,
                page[2:],
            )
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as CSV or .xlsx.")
    return text


def _decode_mixed(data: bytes, code_page: str) -> str:
    """A UTF-8 file with a few bytes pasted in from a code page keeps its other letters."""
    text, stray = data.decode("utf-8", "surrogateescape"), re.compile("[\udc80-\udcff]")
    strays = len(stray.findall(text))
    if len(data) - len(text) < strays:
        return data.decode(code_page, "replace")
    return stray.sub(lambda b: bytes([ord(b[0]) - 0xDC00]).decode(code_page, "replace"), text)
