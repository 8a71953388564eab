"""What the runs of one scenario, a seed each, come to."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from snowroute.studies.runs import Outcome, Run
from snowroute.studies.variants import Variant


@dataclass(frozen=True)
class Result:
    variant: Variant
    runs: list[tuple[Run, Outcome]]

    @cached_property
    def best(self) -> tuple[Run, Outcome]:
        """The run that is best by the scenario's own objective: the plan that one would drive."""
        return min(self.runs, key=lambda pair: _rank(pair[1].summary))

    @property
    def planned(self) -> list[Outcome]:
        return [outcome for _, outcome in self.runs if outcome.summary]

    def as_json(self) -> dict[str, Any]:
        run, outcome = self.best
        return {
            **(outcome.summary or {}),
            "name": self.variant.scenario.name,
            "swept": self.variant.swept,
            "feasible": outcome.summary is not None,
            "reason": outcome.reason or None,
            "chance": outcome.chance,
            "plan": str(run.folder) if outcome.summary else None,
            "seed": run.settings.seed,
            "seeds": [
                {"seed": each.settings.seed}
                | {key: (own.summary or {}).get(key) for key in ("trucks", "total_minutes")}
                for each, own in self.runs
            ],
        }


def _rank(summary: dict[str, Any] | None) -> tuple[float, ...]:
    if summary is None:
        return (float("inf"),)
    goals = {
        "fleet": [summary["trucks"]],
        "cost": [summary["cost"]],
        "clear": [own["clear_minutes"] or 0 for own in summary["classes"].values()],
    }
    first = goals.get(summary["objective"], [])
    return summary["unserved_distance"], *first, summary["total_minutes"]
