"""Echelons: trucks that serve all the lanes of a road side by side."""

from collections.abc import Iterator

from snowroute.check.evidence import Evidence
from snowroute.check.faults import Fault
from snowroute.check.road_map import Road
from snowroute.scenario.rules import ClassRules


def trucks_abreast(road: Road | None, served_class: ClassRules | None, forward: bool) -> int:
    """How many trucks side by side a pass takes; 1 for a leg that serves nothing."""
    if not (road and served_class and served_class.lanes == "echelon"):
        return 1
    return road.lanes(None if served_class.service == "either-direction" else forward)


def enough_abreast(evidence: Evidence) -> Iterator[Fault]:
    """The rule `echelon`: a route has as many trucks as its widest pass takes."""
    for route in evidence.routes:
        widest = max(trucks_abreast(leg.road, leg.served_class, leg.forward) for leg in route.legs)
        under_way = route.legs[0].past  # its trucks may have given up their widest road since
        if route.saved.trucks < widest or (route.saved.trucks > widest and not under_way):
            message = f"its roads take {widest} side by side, but `trucks` is {route.saved.trucks}."
            yield route.fault("echelon", message)
