"""No truck goes where the roads' own tags forbid it. `check.signs` reads those."""

from collections.abc import Iterator

from snowroute.check.evidence import Evidence, PlacedLeg
from snowroute.check.faults import Fault


def signs_obeyed(evidence: Evidence) -> Iterator[Fault]:
    """The rules `sign` and `barrier`."""
    if (signposts := evidence.signposts) is None:
        return
    for route in evidence.routes:
        before: PlacedLeg | None = None
        for leg in route.legs:
            if (road := leg.road) is None:
                continue
            serves = leg.action == "service"
            for tag in signposts.forbidding(road, route.saved.truck, serves, leg.start):
                verb = "serve" if serves else "drive"
                yield leg.fault("sign", f"{route.saved.truck} may not {verb} a road with {tag}.")
            for at, rule in signposts.blocks(road):
                within = at not in (leg.first_point, leg.last_point)
                onward = before and before.road is not road and at == leg.first_point
                if within or onward:
                    yield leg.fault("barrier", f"it passes a {rule} at {at[0]:.5f}, {at[1]:.5f}.")
            before = leg
