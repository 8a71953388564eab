"""What the runs of one scenario, a seed each, come to."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from snowroute.scenario import Scenario, rules_of
from snowroute.studies.comparison.variants import Variant
from snowroute.studies.runs import Run, RunRecord


@dataclass(frozen=True)
class VariantResult:
    """The finished runs of one variant."""

    variant: Variant  # the scenario that was planned
    runs: list[tuple[Run, RunRecord]]  # one for each seed

    @cached_property
    def best(self) -> tuple[Run, RunRecord]:
        """The run that is best by the scenario's own objective: the plan that one would drive."""
        return min(self.runs, key=lambda pair: _rank(pair[1].summary, self.variant.scenario))

    @property
    def planned(self) -> list[RunRecord]:
        """The records of the runs that found a plan."""
        return [record for _, record in self.runs if record.summary]

    @property
    def noise_is_known(self) -> bool:
        """Whether several seeds show how the search varies, or a proof shows that it does not."""
        return len(self.planned) > 1 or bool((self.best[1].summary or {}).get("proven_optimal"))

    def as_json(self) -> dict[str, Any]:
        """The best run's summary, with each seed's trucks and minutes, as plain JSON."""
        run, record = self.best
        return {
            **(record.summary or {}),
            "name": self.variant.scenario.name,
            "swept": self.variant.swept,
            "feasible": record.summary is not None,
            "reason": record.reason or None,
            "chance": record.chance,
            "plan": str(run.folder) if record.summary else None,
            "seed": run.settings.seed,
            "seeds": [
                {"seed": each.settings.seed}
                | {key: (own.summary or {}).get(key) for key in ("trucks", "total_minutes")}
                for each, own in self.runs
            ],
        }


def _rank(summary: dict[str, Any] | None, scenario: Scenario) -> tuple[float, ...]:
    if summary is None:
        return (float("inf"),)
    summary = summary | summary.get("storm", {})  # with cycles, every run counts
    if summary["objective"] == "cover":
        classes = rules_of(scenario).classes
        left = [0.0] * len(classes)  # by priority
        for name, own in summary["classes"].items():
            left[classes[name].priority] += own["unserved_distance"]
        return *left, summary["total_minutes"]
    goals = {
        "fleet": [summary["trucks"]],
        "cost": [summary["cost"]],
        "clear": [own["clear_minutes"] or 0 for own in summary["classes"].values()],
    }
    first = goals.get(summary["objective"], [])
    return summary["unserved_distance"], *first, summary["total_minutes"]
