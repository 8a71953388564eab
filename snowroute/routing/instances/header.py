"""The lines `KEY : VALUE` of an instance's file."""

import re
from collections.abc import Sized
from pathlib import Path

from snowroute.errors import InputError

NUMBER = r"\d{1,12}(?:\.\d+)?"


class Header:
    """A file's figures. Each is asked for by its keys in the several formats."""

    def __init__(self, path: Path, lines: list[str]) -> None:
        self.path = path
        pairs = (line.partition(":") for line in lines if ":" in line)
        self._values = {key.strip().upper(): value.strip() for key, _, value in pairs}

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def figure(self, *keys: str, default: float | None = None) -> float:
        """The number under the first of `keys` that the file has."""
        key = next((key for key in keys if key in self), None)
        if key is None and default is not None:
            return default
        if not re.fullmatch(NUMBER, self._values.get(key or "", ""), re.ASCII):
            lines = " or ".join(f"'{each} : <number>'" for each in ([key] if key else keys))
            raise InputError(
                f"{self.path} has no line {lines}. Give an instance in one of the formats that "
                "`snowroute carp --help` lists."
            )
        return float(self._values[key or ""])

    def require_count(self, links: Sized, *keys: str) -> None:
        """Refuse a file that states another number of these links than it lists."""
        for key in keys:
            if key in self and self.figure(key) != len(links):
                raise InputError(
                    f"{self.path}: {key} is {self._values[key]}, but {len(links)} such edges are "
                    "listed. Complete the list, or correct the count."
                )
