"""The independent check: a plan's legs, read against the source roads and the scenario's rules.

It shares no code with the search or with the timing of a plan, and believes a leg's line rather
than the columns that describe it. Each rule is a function from the evidence to its faults.
"""

from dataclasses import dataclass, replace
from pathlib import Path

from snowroute.check import clock, coverage, driving, figures, reach, salt, trucks
from snowroute.check.editions import EDITIONS, as_notes
from snowroute.check.evidence import Evidence, gather
from snowroute.check.faults import Fault
from snowroute.errors import CheckError, InputError
from snowroute.network import build_network
from snowroute.network.model import Network
from snowroute.plans.plan import CHECK_EDITION, Plan
from snowroute.plans.store import read_document, read_plan

_RULES = (
    driving.on_the_roads,
    driving.joined_up,
    driving.legal_directions,
    driving.legal_turns,
    clock.times_kept,
    clock.windows_kept,
    clock.limits_kept,
    salt.spread_at_rate,
    salt.loads_last,
    trucks.routes_declared,
    trucks.allowed_roads,
    trucks.echelon_widths,
    trucks.within_limits,
    coverage.every_pass_once,
    coverage.sectors_kept,
    coverage.groups_whole,
    reach.unserved_with_cause,
    figures.leg_columns,
    figures.route_figures,
    figures.depot_figures,
    figures.summary_figures,
)


@dataclass(frozen=True)
class Verdict:
    faults: tuple[Fault, ...]
    routes: int
    legs: int
    against: str  # "source" or "saved": which roads the legs were read against
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.faults

    def raise_if_faulty(self) -> None:
        if self.faults:
            first = "\n".join(f"  {fault}" for fault in self.faults[:10])
            raise CheckError(f"The plan fails its check, with {len(self.faults)} faults:\n{first}")


def check_plan(plan: Plan, network: Network | None = None) -> Verdict:
    """Find every fault. Without a `network`, the source roads are read again."""
    notes = []
    if network is None:
        try:
            network = build_network(plan.scenario)
        except InputError as error:
            notes.append(
                "The source roads cannot be read, so the plan was checked against its own copy "
                f"of them, and its turns and unserved passes were taken on trust. {error}"
            )
    evidence = gather(plan, network, EDITIONS[CHECK_EDITION])
    faults = _faults(evidence)
    if faults and plan.check_edition < CHECK_EDITION:
        findings, faults = faults, _faults(gather(plan, network, EDITIONS[plan.check_edition]))
        known = {(fault.rule, fault.route, fault.seq, fault.road_id) for fault in faults}
        notes += as_notes(f for f in findings if (f.rule, f.route, f.seq, f.road_id) not in known)
    if plan.check_edition > CHECK_EDITION:
        notes.append(
            "This plan is from a later release, whose rules may differ. Upgrade snowroute."
        )
    if network and not evidence.ground.as_saved:
        notes.append("The source roads differ from the plan's own copy of them.")
    against = "source" if network else "saved"
    return Verdict(faults, len(evidence.routes), len(plan.legs), against, tuple(notes))


def _faults(evidence: Evidence) -> tuple[Fault, ...]:
    return tuple(fault for rule in _RULES for fault in rule(evidence))


def check_folder(folder: Path) -> Verdict:
    """Check a saved plan, and that its two files tell the same story."""
    document = read_document(folder)
    plan = read_plan(folder, document, lenient=True)
    verdict = check_plan(plan)
    disagreements = figures.listed_routes(document.routes, plan.routes)
    return replace(verdict, faults=(*verdict.faults, *disagreements))
