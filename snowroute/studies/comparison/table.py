"""The table of a comparison: a row for each scenario, and a column for each measure."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from snowroute.scenario import Scenario


class Figure(NamedTuple):
    """One cell of the table: a scenario's result by one measure, in that measure's unit."""

    value: float  # of the best seed
    low: float  # the least over all seeds
    high: float  # the greatest
    change: float | None = None  # from the baseline
    within_noise: bool = False  # its range meets the baseline's, or one of the two is unknown


class Measure(NamedTuple):
    """One column of the table, such as trucks or deadhead distance."""

    key: str  # its heading in the CSV
    label: str  # its name for people
    unit: str  # such as "min"; empty for a count or money
    decimals: int  # how many are shown
    more_is_better: bool = False  # otherwise less is
    of_class: bool = False  # a class's clearing time, or its longest wait

    @property
    def heading(self) -> str:
        """The label with its unit."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, value: float) -> str:
        """A value as it is shown, without its unit."""
        return f"{value:,.{self.decimals}f}"

    def change_text(self, figure: Figure) -> str:
        """The change from the baseline: empty if too small to show, with "~" if it may be noise."""
        before = figure.value - (figure.change or 0)
        # Between the rounded figures, so that the table adds up as it is read.
        change = round(figure.value, self.decimals) - round(round(before, 4), self.decimals)
        return f"{'~ ' * figure.within_noise}{change:+,.{self.decimals}f}" if change else ""

    def range_text(self, figure: Figure) -> str:
        """The range over the seeds, as "LOW to HIGH"; empty if the two look the same."""
        low, high = self.text(figure.low), self.text(figure.high)
        return "" if low == high else f"{low} to {high}"


@dataclass(frozen=True)
class ComparisonRow:
    """One scenario's figures, and what to beware in them."""

    name: str  # unique within the comparison
    swept: dict[str, str]  # each swept key's value, as it was typed
    figures: dict[str, Figure]  # by measure; empty if there is no plan
    plan: Path | None  # the best seed's folder
    reason: str  # why there is no plan
    flags: list[str]  # why the figures are not like for like
    notes: list[str]  # the best run's warnings, and its plan's notes
    seeds: dict[int, dict[str, float]]  # each seed's values, by measure

    def sweep_columns(self) -> dict[str, float | str]:
        """The swept values, as numbers where they are, under headings that no measure has."""
        return {
            f"sweep {key}": float(text) if re.fullmatch(r"-?\d+(\.\d+)?", text) else text
            for key, text in self.swept.items()
        }


@dataclass(frozen=True)
class Comparison:
    """The whole table, in the baseline's units."""

    baseline: Scenario  # the scenario against which the others are measured
    measures: list[Measure]  # the columns
    rows: list[ComparisonRow]  # the first is the baseline's
    seeds: int  # how many runs each scenario had

    @property
    def title(self) -> str:
        """What the names share, as those of a sweep do, or else the baseline's name."""
        first, others = self.rows[0].name, len(self.rows) - 1
        if not others:
            return first
        shared = first.partition(", ")[0]
        if all(row.name.partition(", ")[0] == shared for row in self.rows):
            return f"{shared}: {others + 1:,} scenarios"
        return f"{first}, against {f'{others:,} more' if others > 1 else self.rows[1].name}"

    def in_use(self) -> list[Measure]:
        """The measures, without those, such as salt, for which no scenario has a figure."""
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
