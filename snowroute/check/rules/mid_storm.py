"""A plan that was made in mid-storm: its past is taken as told, and a truck that is out stands.

The past must still lie on the roads, join up, and make each pass only once.
"""

from collections.abc import Iterable, Iterator

from snowroute.check.evidence import Evidence
from snowroute.check.faults import SLACK_SECONDS, Fault, as_minute
from snowroute.common.phrases import listed

# What may have changed since a leg was driven, or what a driver may have done in spite of it.
_NOT_OF_THE_PAST = {"closed", "turn", "sign", "barrier", "truck-type", "sector"}


def out_trucks_stand(evidence: Evidence) -> Iterator[Fault]:
    """The rule `truck-out`."""
    if (replanning := evidence.replanning) is None:
        return
    for route in evidence.routes:
        if route.saved.name in replanning.out:
            for leg in [leg for leg in route.legs if leg.end > replanning.at + SLACK_SECONDS][:1]:
                yield leg.fault("truck-out", f"its truck is out from {as_minute(replanning.at)}.")
    for row in () if evidence.plan.roster is None else evidence.plan.roster.itertuples():
        if (
            row.truck in replanning.trucks_out
            and row.return_min * 60 > replanning.at + SLACK_SECONDS
        ):
            yield Fault("truck-out", f"Truck {row.truck} is out from {as_minute(replanning.at)}.")


def unless_past(evidence: Evidence, faults: Iterable[Fault]) -> Iterator[Fault]:
    """The faults, less those that cannot be held against a leg that has been driven."""
    past = {(leg.saved.route, leg.saved.seq) for leg in evidence.legs() if leg.past}
    return (f for f in faults if f.rule not in _NOT_OF_THE_PAST or (f.route, f.seq) not in past)


def notes(evidence: Evidence) -> Iterator[str]:
    """What the reader of a verdict must know was not held against the plan."""
    if (replanning := evidence.replanning) is None:
        return
    past = "The times and turns of earlier legs and the" if evidence.plan.roster is None else "The"
    yield (
        f"This plan was made at {as_minute(replanning.at)}. {past} reasons for unserved passes "
        "were taken on trust."
    )
    for rule in dict.fromkeys(each.rule for each in replanning.late):
        own = [each for each in replanning.late if each.rule == rule]
        yield (
            f"As the plan says, route {listed([each.route for each in own], 8)} passes the rule "
            f"`{rule}`, by up to {max(each.minutes for each in own):g} minutes."
        )
