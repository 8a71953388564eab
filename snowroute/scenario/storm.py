"""Each class's speeds, period by period, from its own figures, the snowfall and the time of day."""

import math
from statistics import NormalDist

import numpy as np

from snowroute.common.arrays import Floats
from snowroute.files.tables import DAY, HOUR, parse_clock
from snowroute.scenario.schema import RoadClass, Scenario
from snowroute.scenario.units import UNITS, units_of
from snowroute.scenario.values import MAX_PERIODS, Speeds

PRESETS = {
    "yu-2014": {
        "start": "16:00",
        "period_minutes": 30,
        "storm": {"snowfall": "heavy", "road_type": "highway"},
    }
}

# Service and deadhead on a bare road. The highway's are from Yu (2014), Table 6.4; the rest are
# assumed.
_TYPICAL_MPH = {"highway": (25, 30), "arterial": (22, 30), "residential": (15, 20)}

# Yu's levels are bands (to 0.5, to 1.0, above); the rate taken within each is assumed.
_INCHES_AN_HOUR = {"light": 0.25, "medium": 0.75, "heavy": 1.25}

# Yu's 25, 17, 15 and 10 mph, at the depths that heavy snow reaches in each half hour. That speed
# goes by depth alone is assumed.
_SLOWDOWN_BY_INCHES = ((0.0, 1.0), (0.625, 17 / 25), (1.25, 15 / 25), (1.875, 10 / 25))


def speed_profiles(scenario: Scenario) -> dict[str, tuple[Floats, Floats]]:
    """Service and deadhead speeds in metres a second, all of one length and as short as can be."""
    stated = {name: _stated_speeds(scenario, kind) for name, kind in scenario.classes.items()}
    periods = max(len(speeds) for pair in stated.values() for speeds in pair)
    storm = scenario.storm
    if storm.snowfall is not None or storm.slow_hours:
        periods = max(periods, _periods_in_reach(scenario))
    starts = np.arange(periods) * scenario.period_minutes * 60.0
    profiles = np.empty((len(stated), 2, periods))
    for profile, (name, pair) in zip(profiles, stated.items(), strict=True):
        profile[:] = [np.pad(speeds, (0, periods - len(speeds)), "edge") for speeds in pair]
        if storm.snowfall is not None:
            profile[0] = profile[0, 0] * _snow_factors(scenario, starts)
        profile[:] *= _hour_factors(scenario, name, starts) * _caution(scenario)
    changes = np.flatnonzero(np.diff(profiles).any(axis=(0, 1)))
    needed = changes[-1] + 2 if len(changes) else 1
    return {
        name: (profile[0, :needed].copy(), profile[1, :needed].copy())
        for name, profile in zip(stated, profiles, strict=True)
    }


def seconds_between(first: str, second: str) -> int:
    """From one clock time to the next time that the clock shows the other."""
    seconds = parse_clock(second) - parse_clock(first)
    return seconds if seconds >= 0 else seconds % DAY


def _stated_speeds(scenario: Scenario, kind: RoadClass) -> tuple[Floats, Floats]:
    def converted(speeds: Speeds | None, otherwise: Floats) -> Floats:
        if speeds is None:
            return otherwise
        return np.atleast_1d(speeds) * units_of(scenario).metres_per_second

    states_none = kind.service_speed is None and kind.deadhead_speed is None
    road_type = kind.road_type or (scenario.storm.road_type if states_none else None)
    if road_type:
        service, deadhead = np.c_[_TYPICAL_MPH[road_type],] * UNITS["us"].metres_per_second
    else:
        unused = np.ones(1)  # a travel table has times of its own
        service = deadhead = converted(kind.service_speed or kind.deadhead_speed, unused)
    return converted(kind.service_speed, service), converted(kind.deadhead_speed, deadhead)


def _periods_in_reach(scenario: Scenario) -> int:
    """Enough periods for any route. One that waits for a window may run into the next day."""
    waits = any(kind.windows for kind in scenario.classes.values())
    minutes = (scenario.max_route_minutes or DAY / 60) + waits * DAY / 60
    return math.ceil(min(minutes / scenario.period_minutes, MAX_PERIODS))


def _snow_factors(scenario: Scenario, starts: Floats) -> Floats:
    """The share of the bare-road speed that is left by the snow fallen before each period."""
    storm = scenario.storm
    inches = units_of(scenario).depth_metres / UNITS["us"].depth_metres
    if isinstance(storm.snowfall, list):  # it stops snowing when the list ends
        fallen = np.cumsum([0, *storm.snowfall]) * inches
        depths = np.interp(starts / HOUR, np.arange(len(fallen)), fallen)
    elif isinstance(storm.snowfall, str):
        depths = _INCHES_AN_HOUR[storm.snowfall] * starts / HOUR
    else:
        depths = (storm.snowfall or 0) * inches * starts / HOUR
    own = {0.0: 1.0} | {depth * inches: factor for depth, factor in storm.slowdown or ()}
    curve = np.array(sorted(own.items()) if storm.slowdown else _SLOWDOWN_BY_INCHES)
    return np.interp(depths, curve[:, 0], curve[:, 1])


def _caution(scenario: Scenario) -> float:
    """The share of the stated speeds that is reached in `risk.percentile` storms out of 100."""
    risk = scenario.risk
    return math.exp(-risk.spread * NormalDist().inv_cdf(risk.percentile / 100)) if risk else 1.0


def _hour_factors(scenario: Scenario, class_name: str, starts: Floats) -> Floats:
    """A period that lies partly in slow hours is slowed by that part."""
    period = scenario.period_minutes * 60
    factors = np.ones(len(starts))
    for slow in scenario.storm.slow_hours:
        if slow.classes is None or class_name in slow.classes:
            edges = np.append(starts, starts[-1] + period) - seconds_between(
                scenario.start, slow.start
            )
            length = min(seconds_between(slow.start, slow.end), DAY)
            slow_so_far = edges // DAY * length + np.minimum(edges % DAY, length)
            factors *= 1 + (slow.factor - 1) * np.diff(slow_so_far) / period
    return factors
