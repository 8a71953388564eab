"""The scenario's say in the rules: when its trucks are out, and what it overrules."""

import math

import numpy as np
import shapely

from snowroute.common.arrays import Flags
from snowroute.files.gis import Features
from snowroute.files.tables import parse_clock
from snowroute.network.access.conditions import Occasion
from snowroute.scenario.roads_schema import Roads
from snowroute.scenario.schema import Scenario


def occasion_of(scenario: Scenario, ways: Features) -> Occasion:
    """From the scenario's start for as long as a route may take, or all day with windows."""
    windowed = any(kind.windows for kind in scenario.classes.values())
    minutes = math.inf if windowed else scenario.max_route_minutes or math.inf
    minutes += scenario.storm_minutes or 0  # a route may leave until the storm ends
    southern = shapely.total_bounds(ways.shapes)[3] < 0
    return Occasion(bool(southern), parse_clock(scenario.start), minutes * 60)


def overruled(spec: Roads, ways: Features) -> dict[str, Flags]:
    """For each rule, whether `roads.overrule` lifts it on each way."""
    return {
        rule: ways.matching(where, f"roads.overrule.{rule}")
        if isinstance(where, dict)
        else np.full(len(ways), where)
        for rule, where in spec.overrule
    }
