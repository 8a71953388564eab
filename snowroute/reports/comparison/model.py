"""What a comparison shows. `studies` computes it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from snowroute.scenario import Scenario


class Figure(NamedTuple):
    value: float  # of the best seed
    low: float  # over all seeds
    high: float
    change: float | None = None  # from the baseline
    within_noise: bool = False  # its range meets the baseline's


class Measure(NamedTuple):
    key: str
    label: str
    unit: str
    decimals: int
    more_is_better: bool = False
    of_class: bool = False  # a class's clearing time

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, value: float) -> str:
        return f"{value:,.{self.decimals}f}"

    def change_text(self, figure: Figure) -> str:
        """Empty if it is too small to show, and marked with "~" if it may be noise."""
        before = figure.value - (figure.change or 0)
        # Between the rounded figures, so that the table adds up as it is read.
        change = round(figure.value, self.decimals) - round(round(before, 4), self.decimals)
        return f"{'~ ' * figure.within_noise}{change:+,.{self.decimals}f}" if change else ""

    def range_text(self, figure: Figure) -> str:
        low, high = self.text(figure.low), self.text(figure.high)
        return "" if low == high else f"{low} to {high}"


@dataclass(frozen=True)
class Row:
    name: str
    swept: dict[str, str]
    figures: dict[str, Figure]  # by measure; empty if there is no plan
    plan: Path | None  # the best seed's folder
    reason: str  # why there is no plan
    flags: list[str]  # why the figures are not like for like
    notes: list[str]
    seeds: dict[int, dict[str, float]]

    def sweep_columns(self) -> dict[str, float | str]:
        """The swept values, as numbers where they are, under headings that no measure has."""
        return {
            f"sweep {key}": float(text) if re.fullmatch(r"-?\d+(\.\d+)?", text) else text
            for key, text in self.swept.items()
        }


@dataclass(frozen=True)
class Comparison:
    baseline: Scenario
    measures: list[Measure]
    rows: list[Row]  # the first is the baseline's
    seeds: int

    @property
    def title(self) -> str:
        """What the names share, as those of a sweep do, or else the baseline's name."""
        first, others = self.rows[0].name, len(self.rows) - 1
        if not others:
            return first
        shared = first.partition(", ")[0]
        if all(row.name.partition(", ")[0] == shared for row in self.rows):
            return f"{shared}: {others + 1:,} scenarios"
        return f"{first}, against {others:,} more"

    def in_use(self) -> list[Measure]:
        """Without those, such as salt, for which no scenario has a figure."""
        keys = {
            key
            for row in self.rows
            for key, figure in row.figures.items()
            if figure.value or key != "salt"
        }
        return [measure for measure in self.measures if measure.key in keys]

    def notes(self) -> dict[str, list[int]]:
        """Each note once, with the numbers of the rows for which it holds."""
        numbers: dict[str, list[int]] = {}
        for number, row in enumerate(self.rows, 1):
            for note in dict.fromkeys(row.notes):
                numbers.setdefault(note, []).append(number)
        return numbers
