"""Numbers and clock times as people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable

HOUR = 3600
DAY = 24 * HOUR

_CLOCK = re.compile(r"(\d{1,3})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.? ?m?\.?)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+")


def parse_number(text: str, decimal_mark: str | None = None) -> float:
    """A finite number, with either decimal mark and any grouping. ValueError gives the fix."""
    digits = unicodedata.normalize("NFKC", text).strip().replace("\u2212", "-")
    digits = re.sub(r"(?<=\d)[ '\u2019](?=\d{3})", "", digits)
    if "," in digits and "." in digits:
        grouping = "," if digits.rfind(",") < digits.rfind(".") else "."
        if _GROUPED[grouping].match(digits):
            digits = digits.replace(grouping, "")
    elif grouping := next((mark for mark in ".," if _GROUPED[mark].fullmatch(digits)), ""):
        if digits.count(grouping) > 1 or (grouping, decimal_mark) == (",", "."):
            digits = digits.replace(grouping, "")
        elif grouping == "," and decimal_mark is None:
            plain, decimal = digits.replace(",", ""), digits.replace(",", ".")
            raise ValueError(f"'{text}' is ambiguous. Write {plain} or {decimal}.")
    try:
        value = math.nan if "_" in digits else float(digits.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"'{text}' is not a number. Write it like 12 or 12.5, with no unit.")
    return value


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks of those numbers that can be read in one way only, unlike 1,234."""
    return {
        found[1]
        for text in texts
        if (found := _DECIMAL.fullmatch(text)) and not _GROUPED[found[1]].fullmatch(text)
    }


def parse_clock(text: str) -> int:
    """Seconds after midnight from 6:05, 06:05:00, 6:05 PM or 25:10. ValueError gives the fix."""
    found = _CLOCK.fullmatch(" ".join(text.lower().split()))
    if found and (found[2] or found[4]):
        hours, minutes = int(found[1]), int(found[2] or 0)
        seconds = float((found[3] or "0").replace(",", "."))
        if minutes < 60 and seconds < 60 and not (found[4] and hours > 12):
            if found[4]:
                hours = hours % 12 + (12 if found[4] == "p" else 0)
            return hours * HOUR + minutes * 60 + round(seconds)
    raise ValueError(
        f"'{text}' is not a time of day. Write it like 6:05, 06:05:00 or 6:05 PM, "
        "and 25:10 for ten past one the next morning."
    )


def format_clock(seconds: float) -> str:
    """HH:MM:SS, with hours past 24 for the next day."""
    minutes, second = divmod(round(abs(seconds)), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{second:02}"
