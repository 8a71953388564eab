"""The results file: a line of JSON for each run. It only grows, and a run's last line counts."""

import json
from pathlib import Path
from typing import Any

from benchmarks.routing.instances import best_known
from benchmarks.routing.runs import Run

Figures = dict[str, Any]


def append(path: Path, run: Run, figures: Figures | None) -> None:
    """Record a run's figures, or with None that it must be done again."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab", buffering=0) as file:
        file.write(json.dumps({**run._asdict(), "figures": figures}).encode() + b"\n")


def load(path: Path) -> dict[Run, Figures]:
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    latest = {
        Run(*(record[key] for key in Run._fields)): record["figures"]
        for record in map(json.loads, lines)
    }
    return {run: figures for run, figures in latest.items() if figures is not None}


class UnmeasuredError(Exception):
    """A run that has not been done, or whose answer was invalid."""

    def __init__(self, fault: str | None) -> None:
        super().__init__(f"invalid: {fault}" if fault else "not run")
        self.invalid = fault is not None


class Measured:
    """The figures of the valid runs."""

    def __init__(self, figures: dict[Run, Figures]) -> None:
        self.figures = figures

    def __getitem__(self, run: Run) -> Figures:
        figures = self.figures.get(run, {"fault": None})
        if "fault" in figures:
            raise UnmeasuredError(figures["fault"])
        return figures

    def gap(self, run: Run) -> float:
        return self[run]["total"] / best_known()[run.case].best - 1
