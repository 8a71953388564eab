"""CSV files that Excel opens rightly, and in which it runs nothing."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_BEFORE_MIDNIGHT = re.compile(r"-\d\d:\d\d:\d\d")  # a clock time, in which nothing can run


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write UTF-8 that Excel opens rightly. Pass numbers as numbers: text is made inert."""
    lines = io.StringIO()
    writer = csv.writer(lines)
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    text = lines.getvalue()
    # Excel needs the byte-order mark to see UTF-8, but it trips up scripts: only where it matters.
    path.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig", newline="")


def _inert(value: object) -> object:
    """Give text that a spreadsheet would run as a formula a leading apostrophe."""
    runs = isinstance(value, str) and (
        value.startswith(FORMULA_STARTS) or value.lstrip().startswith(FORMULA_STARTS)
    )
    return f"'{value}" if runs and not _BEFORE_MIDNIGHT.fullmatch(str(value)) else value
