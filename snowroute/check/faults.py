"""What the check finds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    rule: str  # one of the short names in docs/plan-folder.md
    message: str
    route: int | None = None
    seq: int | None = None
    road_id: str = ""
    road_name: str = ""

    def __str__(self) -> str:
        road = self.road_name
        if self.road_id and self.road_id != road:
            road = f"{road} ({self.road_id})" if road else f"road {self.road_id}"
        route = "" if self.route is None else f"Route {self.route}"
        leg = "" if self.seq is None else f"leg {self.seq}"
        place = ", ".join(filter(None, (route, leg, road)))
        return f"{place}: {self.message}" if place else self.message


def differs(found: float, due: float, slack: float) -> bool:
    """Also true of an empty cell, which is read as NaN."""
    return not due - slack <= found <= due + slack
