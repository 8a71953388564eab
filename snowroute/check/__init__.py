"""The independent check: a plan's legs, read against the source roads and the scenario's rules.

It shares the readers of the scenario and the roads with the planner, and nothing else. It believes
a leg's line rather than the columns that describe it. Start at `check_plan`.

- `evidence` places the legs on the `road_map`, with the turns of `junctions` and `bans`, the tags
  of `signs` and the speeds of `speeds`. Those four repeat the planner's work in their own code.
- `rules/` judges that evidence, and gives `faults`.
- `editions` keeps the plans of earlier releases passing.
- `breaches` excuses the limits that today's routes pass.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from snowroute.check.editions import EDITIONS, as_notes
from snowroute.check.evidence import Evidence, gather
from snowroute.check.faults import Fault
from snowroute.check.road_map import same_roads
from snowroute.check.rules import RULES, driving, figures, mid_storm
from snowroute.errors import CheckError, InputError
from snowroute.network import build_network
from snowroute.network.model import Network
from snowroute.plans.plan import CHECK_EDITION, Plan
from snowroute.plans.store import read_document, read_plan


@dataclass(frozen=True)
class Verdict:
    """What the check found in one plan."""

    faults: tuple[Fault, ...]
    routes: int  # how many were read
    legs: int
    against: str  # "source" or "saved": which roads the legs were read against
    notes: tuple[str, ...] = ()  # what a reader must know, though it is no fault

    @property
    def ok(self) -> bool:
        """Whether the plan passes."""
        return not self.faults

    def raise_if_faulty(self) -> None:
        """Raise a `CheckError` that lists the first faults, if there are any."""
        if self.faults:
            first = "\n".join(f"  {fault}" for fault in self.faults[:10])
            raise CheckError(f"The plan fails its check, with {len(self.faults)} faults:\n{first}")


def check_plan(plan: Plan, network: Network | None = None) -> Verdict:
    """Find every fault. Without a `network`, the source roads are read again."""
    notes = []
    if network is None:
        edition = EDITIONS[min(plan.check_edition, CHECK_EDITION)]
        try:
            network = build_network(plan.scenario, as_first_read=edition.roads_as_first_read)
            if edition.roads_as_first_read:
                notes += _on_todays_reading(plan, network)
        except InputError as error:
            notes.append(
                "The source roads cannot be read, so the plan was checked against its own copy "
                f"of them, and its turns and unserved passes were taken on trust. {error}"
            )
    evidence = gather(plan, network, EDITIONS[CHECK_EDITION])
    faults = _faults(evidence)
    if faults and plan.check_edition < CHECK_EDITION:
        findings, faults = faults, _faults(gather(plan, network, EDITIONS[plan.check_edition]))
        # A route that was edited since is made by today's rules, and need not keep the old ones.
        broken = {(finding.rule, finding.route) for finding in findings}
        faults = tuple(fault for fault in faults if (fault.rule, fault.route) in broken)
        known = {(fault.rule, fault.route, fault.seq, fault.road_id) for fault in faults}
        notes += as_notes(f for f in findings if (f.rule, f.route, f.seq, f.road_id) not in known)
    if plan.check_edition > CHECK_EDITION:
        notes.append(
            "This plan is from a later release, whose rules may differ. Upgrade snowroute."
        )
    if network and not evidence.road_map.as_saved:
        notes.append("The source roads differ from the plan's own copy of them.")
    for restriction in evidence.bans.unchecked if evidence.bans else ():
        roads = " to ".join(restriction.roads)
        notes.append(f"The banned turn {roads} fits too many ways, and was taken on trust.")
    notes += mid_storm.notes(evidence)
    against = "source" if network else "saved"
    return Verdict(faults, len(evidence.routes), len(plan.legs), against, tuple(notes))


def _on_todays_reading(plan: Plan, first_read: Network) -> list[str]:
    """Notes for an older plan whose road file is now read otherwise than when it was made."""
    try:
        with _unlogged():  # the same warnings have just been given
            network = build_network(plan.scenario)
    except InputError as error:
        return [f"This plan is from an earlier release. Today's refuses its roads: {error}"]
    if same_roads(network.roads, first_read.roads):
        return []
    evidence = gather(plan, network, EDITIONS[CHECK_EDITION])
    return [
        "This plan is from an earlier release, and was checked against its roads as that release "
        "read them. Today's reads them differently: plan again to see how.",
        *as_notes(driving.legal_directions(evidence)),
    ]


@contextmanager
def _unlogged() -> Iterator[None]:
    logger = logging.getLogger("snowroute")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


def _faults(evidence: Evidence) -> tuple[Fault, ...]:
    return tuple(mid_storm.unless_past(evidence, (f for rule in RULES for f in rule(evidence))))


def check_folder(folder: Path) -> Verdict:
    """Check a saved plan, and that its two files tell the same story."""
    document = read_document(folder)
    plan = read_plan(folder, document, lenient=True)
    verdict = check_plan(plan)
    disagreements = figures.listed_routes(document.routes, plan.routes)
    return replace(verdict, faults=(*verdict.faults, *disagreements))
