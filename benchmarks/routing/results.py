"""The results file: a line of JSON for each run. It only grows, and a run's last line counts."""

import json
from pathlib import Path
from typing import Any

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
