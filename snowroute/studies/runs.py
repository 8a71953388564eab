"""One search of one scenario with one seed, and the record by which it is not done twice."""

import hashlib
import json
import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from snowroute.common.version import __version__
from snowroute.errors import CheckError, InputError, NoPlanError, require_known_format
from snowroute.files.outputs import output_file
from snowroute.planner import plan_scenario, save_plan
from snowroute.plans.plan import Plan
from snowroute.plans.store import DOCUMENT, LAYERS
from snowroute.routing.solve import Settings
from snowroute.scenario import Scenario
from snowroute.studies.bundles import PackedScenario
from snowroute.studies.risk import assess_risk

FORMAT = 1


class RunRecord(BaseModel):
    """What a finished run leaves on disk: its plan's summary, or why there is no plan."""

    format: int = FORMAT  # of this file
    summary: dict[str, Any] | None = None  # the plan's, in the scenario's units
    reason: str = ""  # why there is no plan
    faulty: bool = False  # a plan was found, but failed the independent check
    chance: float | None = None  # that every route keeps its limits, if the scenario has `risk`
    warnings: list[str] = []  # those logged while planning


@dataclass(frozen=True)
class Run:
    """One search of one scenario with one seed, done or still to do."""

    scenario: Scenario  # with this machine's paths
    packed: PackedScenario  # the same, with its files named by their contents
    settings: Settings  # the seed, and how long to search
    home: Path  # holds the plans and records of all runs

    @property
    def folder(self) -> Path:
        """Its plan's folder, named after all that decides the result: a change plans anew."""
        identity = repr((__version__, self.packed.text, self.settings))
        label = re.sub(r"[\W_]+", "-", self.scenario.name.lower(), flags=re.ASCII)[:40].strip("-")
        digest = hashlib.sha256(identity.encode()).hexdigest()[:12]
        return self.home / f"{label or 'run'}-seed{self.settings.seed}-{digest}"

    @property
    def _record_file(self) -> Path:
        return self.folder.with_suffix(".json")

    def recall(self) -> RunRecord | None:
        """The run's record, if it has finished. One with a damaged record has not."""
        try:
            record = RunRecord.model_validate_json(self._record_file.read_bytes())
        except (OSError, ValidationError):
            return None
        require_known_format(self._record_file, record.format, FORMAT)
        has_plan = all((self.folder / name).is_file() for name in (DOCUMENT, LAYERS))
        return record if has_plan or (record.reason and not record.faulty) else None

    def save(self, record: RunRecord, plan: Plan | None) -> RunRecord:
        """Save the plan, if there is one, and then the record, which so vouches for it."""
        if plan is not None:
            save_plan(replace(plan, scenario=self.scenario), self.folder)
        with output_file(self._record_file) as staged:
            staged.write_text(json.dumps(record.model_dump(), indent=1), encoding="utf-8")
        return record


def attempt(
    scenario: Scenario, settings: Settings, searched: Callable[[], None] = lambda: None
) -> tuple[RunRecord, Plan | None]:
    """Plan a scenario. Bad input is an error, but to find no plan is a result.

    `searched` is called once there are routes, and before they are checked.
    """
    with _collected_warnings() as warnings:
        try:
            plan = plan_scenario(scenario, settings, searched=searched)
        except (NoPlanError, CheckError) as error:
            faulty = isinstance(error, CheckError)
            return RunRecord(reason=str(error), faulty=faulty, warnings=warnings), None
        except InputError as error:
            raise InputError(f"In the scenario '{scenario.name}': {error}") from None
    chance = assess_risk(plan).chance if scenario.risk else None
    return RunRecord(summary=plan.summary, chance=chance, warnings=warnings), plan


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


@contextmanager
def _collected_warnings() -> Iterator[list[str]]:
    logger, collector = logging.getLogger("snowroute"), _Collector()
    logger.addHandler(collector)
    try:
        yield collector.messages
    finally:
        logger.removeHandler(collector)
