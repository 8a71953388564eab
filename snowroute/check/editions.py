"""The editions of the check, so that a plan which once passed always passes.

A plan records the edition that it was made for. What only a later edition finds in it is a note,
not a fault. To make a rule stricter, add a field to `Edition` whose default is the strict rule,
turn it off in the editions that have been released, and read it where the rule is judged. If the
newest edition has been released, first add another and raise `plans.plan.CHECK_EDITION`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from snowroute.check.faults import Fault
from snowroute.common.phrases import counted


@dataclass(frozen=True)
class Edition:
    """The rules in which editions differ. The defaults are the newest."""

    # Otherwise speeds stop changing at `max_route_minutes` or, without that, after a day.
    storm_outlasts_limits: bool = True
    # The roads are those that snowroute 0.1.0 made of the file; see `Source.as_first_read`.
    roads_as_first_read: bool = False
    # Otherwise barriers, limits and closures in OpenStreetMap's tags are not held against a plan.
    signs_hold: bool = True
    # Otherwise only one from a one-way road into another, and no other turn of 150 degrees.
    every_hairpin_is_a_u_turn: bool = True


EDITIONS = {
    1: Edition(  # snowroute 0.1.0
        roads_as_first_read=True,
        signs_hold=False,
        storm_outlasts_limits=False,
        every_hairpin_is_a_u_turn=False,
    ),
    2: Edition(),
}


def as_notes(findings: Iterable[Fault]) -> Iterator[str]:
    """A note for each rule that an older plan breaks only in the newest edition."""
    by_rule = defaultdict(list)
    for finding in findings:
        by_rule[finding.rule].append(finding)
    for rule, found in by_rule.items():
        yield (
            f"This plan is from an earlier release. Today's stricter rule `{rule}` finds "
            f"{counted(len(found), 'flaw')} in it, which planning again would mend. "
            f"The first: {found[0]}"
        )
