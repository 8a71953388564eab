"""What the check finds."""

from dataclasses import dataclass

SLACK_SECONDS = 0.001  # by which a time may be off, or pass a limit


@dataclass(frozen=True)
class Fault:
    """One place where a plan breaks one rule."""

    rule: str  # one of the short names in docs/plan-folder.md
    message: str  # what is wrong, in words that follow the route, leg and road
    route: int | None = None  # the route's number, if one route is to blame
    seq: int | None = None  # the leg's place in it, from 1
    road_id: str = ""  # these two are empty where no road is concerned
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
    """Whether a figure is off by more than `slack`, or is an empty cell, read as NaN."""
    return not due - slack <= found <= due + slack


def as_minute(seconds: float) -> str:
    """A moment, given in seconds from the start, as a message names it."""
    return f"minute {round(seconds / 60, 3):g}"
