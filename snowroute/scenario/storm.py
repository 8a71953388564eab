"""Each class's speeds, period by period, from its own figures, the snowfall and the time of day."""

import math
from statistics import NormalDist

import numpy as np

from snowroute.common.arrays import Floats
from snowroute.errors import InputError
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

_LEAST_HORIZON = 2 * DAY
_MOST_TIMED_PERIODS = 50_000  # in which speeds still change before the last route ends


def speed_profiles(
    scenario: Scenario, until: float | None = None
) -> dict[str, tuple[Floats, Floats]]:
    """For each class, its service and deadhead speeds in metres a second, one for each period.

    All have one length, as short as can be, since the last speed holds from then on. They are
    right up to the second `until`, which by default is the `search_horizon`. With cycles, one
    speed holds throughout: that of the slowest run.
    """
    if scenario.storm_minutes:
        return _slowest_speeds(scenario)
    stated = {name: _stated_speeds(scenario, kind) for name, kind in scenario.classes.items()}
    period = scenario.period_minutes * 60
    until = search_horizon(scenario) if until is None else until
    changing = math.ceil(min(until, _last_change(scenario) + period) / period)
    if changing > 2 * _MOST_TIMED_PERIODS:  # `until` may be up to twice what a route needs
        raise InputError(
            f"A route runs through more than {_MOST_TIMED_PERIODS:,} periods of changing speeds. "
            "Raise `period_minutes`, or set `max_route_minutes`."
        )
    periods = max(changing, *(len(speeds) for pair in stated.values() for speeds in pair))
    storm = scenario.storm
    starts = np.arange(periods) * scenario.period_minutes * 60.0
    profiles = np.empty((len(stated), 2, periods))
    for profile, (name, pair) in zip(profiles, stated.items(), strict=True):
        profile[:] = [np.pad(speeds, (0, periods - len(speeds)), "edge") for speeds in pair]
        if storm.snowfall is not None:
            profile[0] = profile[0, 0] * _snow_factors(scenario, starts)
        profile[:] *= _hour_factors(scenario, name, starts) * caution(scenario)
    changes = np.flatnonzero(np.diff(profiles).any(axis=(0, 1)))
    needed = changes[-1] + 2 if len(changes) else 1
    return {
        name: (profile[0, :needed].copy(), profile[1, :needed].copy())
        for name, profile in zip(stated, profiles, strict=True)
    }


def first_due(scenario: Scenario, kind: RoadClass) -> float:
    """The second by which each pass of a class must first be made; infinite if there is none."""
    stated = [minutes for minutes in (kind.deadline_minutes, kind.cycle_minutes) if minutes]
    return min(stated, default=scenario.storm_minutes or math.inf) * 60


def _slowest_speeds(scenario: Scenario) -> dict[str, tuple[Floats, Floats]]:
    """The least speeds while any pass is due, in the most snow that falls between two passes."""
    served = [kind for kind in scenario.classes.values() if kind.service != "none"]
    end = max([(scenario.storm_minutes or 0) * 60, *(first_due(scenario, c) for c in served)])
    period = scenario.period_minutes * 60
    periods = np.arange(math.ceil(round(end / period, 9)))
    starts = periods.astype(np.float64) * period
    profiles = {}
    for name, kind in scenario.classes.items():
        service, deadhead = (s.take(periods, mode="clip") for s in _stated_speeds(scenario, kind))
        if scenario.storm.snowfall is not None:
            wait = kind.cycle_minutes * 60 if kind.cycle_minutes else first_due(scenario, kind)
            service[:] = service[0] * _least_snow_factor(scenario, wait, end)
        factors = _hour_factors(scenario, name, starts) * caution(scenario)
        slowest = np.min([service * factors, deadhead * factors], axis=1, keepdims=True)
        profiles[name] = slowest[0], slowest[1]
    return profiles


def _least_snow_factor(scenario: Scenario, wait: float, end: float) -> float:
    """The least share of the speed, on a road that waits so many seconds at any time to `end`."""
    hours = np.arange(0, end + HOUR, HOUR)
    starts = np.concatenate([hours, hours - wait]).clip(0, max(end - wait, 0))
    deepest = (_fallen(scenario, starts + min(wait, end)) - _fallen(scenario, starts)).max()
    curve = _slowdown_curve(scenario)
    return float(np.interp(curve[:, 0].clip(max=deepest), curve[:, 0], curve[:, 1]).min())


def search_horizon(scenario: Scenario) -> float:
    """The second up to which the search knows the speeds; infinite if it knows them for good.

    Slow hours come again every day, so a table of speeds must end somewhere. It covers two days
    and every route that keeps the limits, within `MAX_PERIODS`. A plan's own times have no horizon.
    """
    if scenario.storm_minutes:
        return math.inf
    classes, period = scenario.classes.values(), scenario.period_minutes * 60
    closings = [
        seconds_between(scenario.start, opens) + seconds_between(opens, closes)
        for kind in classes
        for opens, closes in kind.windows
    ]
    deadlines = [kind.deadline_minutes * 60 for kind in classes if kind.deadline_minutes]
    longest = (scenario.max_route_minutes or DAY / 60) * 60
    wanted = max(_LEAST_HORIZON, max([0, *closings, *deadlines]) + longest)
    horizon = min(math.ceil(wanted / period), MAX_PERIODS) * period
    return math.inf if _last_change(scenario) + period <= horizon else horizon


def seconds_between(first: str, second: str) -> int:
    """The seconds from one clock time to the next time that the clock shows the other."""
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


def _last_change(scenario: Scenario) -> float:
    """The second after which neither snow nor the time of day changes any speed."""
    storm = scenario.storm
    if storm.slow_hours:
        return math.inf
    if isinstance(storm.snowfall, list):
        return len(storm.snowfall) * HOUR
    rate = _inches_an_hour(scenario)
    return _slowdown_curve(scenario)[-1, 0] / rate * HOUR if rate else 0.0


def _inches(scenario: Scenario) -> float:
    """In the scenario's unit of depth."""
    return units_of(scenario).depth_metres / UNITS["us"].depth_metres


def _inches_an_hour(scenario: Scenario) -> float:
    """The rate of a snowfall that never stops, or else 0."""
    snowfall = scenario.storm.snowfall
    if isinstance(snowfall, str):
        return _INCHES_AN_HOUR[snowfall]
    return snowfall * _inches(scenario) if isinstance(snowfall, int | float) else 0.0


def _slowdown_curve(scenario: Scenario) -> Floats:
    """Rows of a depth in inches and the share of the service speed that it leaves."""
    stated = scenario.storm.slowdown
    own = {0.0: 1.0} | {depth * _inches(scenario): factor for depth, factor in stated or ()}
    return np.array(sorted(own.items()) if stated else _SLOWDOWN_BY_INCHES)


def _snow_factors(scenario: Scenario, starts: Floats) -> Floats:
    """The share of the bare-road speed that is left by the snow fallen before each period."""
    curve = _slowdown_curve(scenario)
    return np.interp(_fallen(scenario, starts), curve[:, 0], curve[:, 1])


def _fallen(scenario: Scenario, seconds: Floats) -> Floats:
    """The inches of snow that have fallen by each of these moments."""
    snowfall = scenario.storm.snowfall
    if isinstance(snowfall, list):  # it stops snowing when the list ends
        fallen = np.cumsum([0, *snowfall]) * _inches(scenario)
        return np.interp(seconds / HOUR, np.arange(len(fallen)), fallen)
    return _inches_an_hour(scenario) * seconds / HOUR


def caution(scenario: Scenario) -> float:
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
