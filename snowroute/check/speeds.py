"""How fast a truck goes at any moment, worked out from the scenario's own keys.

On purpose, this repeats what `scenario.storm` and `common.speeds` do, figures included. They fill
tables up to a horizon; this asks for one period at a time, however late.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise

from scipy.special import ndtri

from snowroute.check.editions import Edition
from snowroute.files.tables import parse_clock
from snowroute.scenario.schema import Scenario
from snowroute.scenario.storm_schema import SlowHours

_HOUR, _DAY = 3600, 86_400
_MPH, _KMH = 0.44704, 1 / 3.6  # in metres a second
_MOST_PERIODS_IN_A_LEG = 100_000

# The figures of "Snowfall" in docs/scenarios.md.
_TYPICAL_MPH = {
    "service": {"highway": 25, "arterial": 22, "residential": 15},
    "deadhead": {"highway": 30, "arterial": 30, "residential": 20},
}
_INCHES_AN_HOUR = {"light": 0.25, "medium": 0.75, "heavy": 1.25}
_SHARE_AT_INCHES = {0.625: 0.68, 1.25: 0.6, 1.875: 0.4}


class Speedometer:
    """The speed of each class of road, for the action "service" or "deadhead"."""

    def __init__(self, scenario: Scenario, edition: Edition) -> None:
        self._scenario, self._period = scenario, scenario.period_minutes * 60
        self._snow = None if scenario.storm.snowfall is None else _Snow(scenario)
        self._slow_spells = [_SlowSpell(scenario.start, s) for s in scenario.storm.slow_hours]
        risk = scenario.risk
        self._caution = math.exp(risk.spread * ndtri(1 - risk.percentile / 100)) if risk else 1.0
        self._stated = {
            (name, action): _stated_speeds(scenario, name, action)
            for name in scenario.classes
            for action in _TYPICAL_MPH
        }
        self._last_period = self._last_change(edition)
        self._speed: Callable[[str, str, int], float] = cache(self._speed_in_period)
        if scenario.storm_minutes:  # every run is timed as the slowest is
            self._stated = {key: [self._slowest_in_storm(*key)] for key in self._stated}
            self._snow, self._slow_spells, self._last_period = None, [], 0

    def arrival(
        self, class_name: str, action: str, start: float, metres: float, limit: float = math.inf
    ) -> float:
        """When a drive of `metres` that begins at `start` ends, in seconds; NaN if unknown.

        `limit` is the road's speed limit, in metres a second.
        """
        fastest = limit * self._caution
        if (class_name, action) not in self._stated or not math.isfinite(start + metres):
            return math.nan
        first = int(min(max(start, 0) // self._period, self._last_period))
        # As if the truck had driven since its period began, so that only whole periods are summed.
        speed = min(self._speed(class_name, action, first), fastest)
        to_go = metres + (start - first * self._period) * speed
        for period in range(first, first + _MOST_PERIODS_IN_A_LEG):
            speed = min(self._speed(class_name, action, period), fastest)
            if period == self._last_period or to_go <= speed * self._period:
                return period * self._period + to_go / speed
            to_go -= speed * self._period
        return math.inf

    def slowest(self, class_name: str, action: str, until: float, limit: float = math.inf) -> float:
        """Metres a second that a truck at least makes until that second; NaN if unknown."""
        if (stated := self._stated.get((class_name, action))) is None:
            return math.nan
        speed = min(stated)
        if self._snow and action == "service":
            speed = stated[0] * self._snow.least_share(until)
        for spell in self._slow_spells:
            if spell.slows(class_name) and spell.seconds_within(0, min(until + self._period, _DAY)):
                speed *= min(spell.factor, 1)
        return min(speed, limit) * self._caution

    def _speed_in_period(self, class_name: str, action: str, period: int) -> float:
        stated = self._stated[class_name, action]
        if self._snow and action == "service":
            speed = stated[0] * self._snow.share_at(period * self._period)
        else:
            speed = stated[period] if period < len(stated) else stated[-1]
        return speed * self._traffic(class_name, period) * self._caution

    def _traffic(self, class_name: str, period: int) -> float:
        """The share of the speed that slow hours leave."""
        share, begin = 1.0, period * self._period
        for spell in self._slow_spells:
            if spell.slows(class_name):
                part = spell.seconds_within(begin, begin + self._period) / self._period
                share *= part * spell.factor + (1 - part)
        return share

    def _slowest_in_storm(self, class_name: str, action: str) -> float:
        """With cycles: the least speed while any pass is due, before caution."""
        classes, storm = self._scenario.classes, self._scenario.storm_minutes or 0
        firsts = {
            name: min(filter(None, (road.deadline_minutes, road.cycle_minutes)), default=storm)
            for name, road in classes.items()
        }
        end = 60 * max([storm, *(firsts[n] for n in classes if classes[n].service != "none")])
        stated = self._stated[class_name, action]
        if self._snow and action == "service":
            wait = 60 * (classes[class_name].cycle_minutes or firsts[class_name])
            stated = [stated[0] * self._snow.least_share_after(wait, end)]
        return min(
            stated[min(period, len(stated) - 1)] * self._traffic(class_name, period)
            for period in range(math.ceil(end / self._period - 1e-9))
        )

    def _last_change(self, edition: Edition) -> float:
        """The period whose speeds hold from then on; infinite if there is none."""
        scenario = self._scenario
        stormy = math.inf if self._slow_spells else 0
        if self._snow:
            stormy = max(stormy, math.ceil(self._snow.settles / self._period))
        if not edition.storm_outlasts_limits:
            minutes = scenario.max_route_minutes or 1440
            minutes += 1440 * any(road.windows for road in scenario.classes.values())
            listed = max(map(len, self._stated.values()))
            cut = max(math.ceil(min(minutes / scenario.period_minutes, 1000)), listed)
            stormy = min(stormy, cut - 1)
        return max(stormy, *(len(speeds) - 1 for speeds in self._stated.values()))


def _stated_speeds(scenario: Scenario, class_name: str, action: str) -> list[float]:
    """Metres a second in each period, before snow, slow hours and caution."""
    road = scenario.classes[class_name]
    own, other = road.service_speed, road.deadhead_speed
    if action == "deadhead":
        own, other = other, own
    road_type = road.road_type or (None if other else scenario.storm.road_type)
    if road_type and not own:
        return [_TYPICAL_MPH[action][road_type] * _MPH]
    speeds = own or other or 1  # a travel table needs none
    unit = _MPH if scenario.units == "us" else _KMH
    return [speed * unit for speed in (speeds if isinstance(speeds, list) else [speeds])]


class _Snow:
    """Snow on the road, in the scenario's unit of depth, and the share of the speed it leaves."""

    def __init__(self, scenario: Scenario) -> None:
        inch, snowfall = 1 if scenario.units == "us" else 2.54, scenario.storm.snowfall
        usual = [(inches * inch, share) for inches, share in _SHARE_AT_INCHES.items()]
        self._curve = sorted(dict([(0.0, 1.0), *(scenario.storm.slowdown or usual)]).items())
        self._hourly = snowfall if isinstance(snowfall, list) else []
        self._rate = _INCHES_AN_HOUR[snowfall] * inch if isinstance(snowfall, str) else 0.0
        if isinstance(snowfall, int | float):
            self._rate = snowfall
        hours = self._curve[-1][0] / self._rate if self._rate else len(self._hourly)
        self.settles = hours * _HOUR  # the second from which more snow changes nothing

    def share_at(self, second: float) -> float:
        return self._share_in(self._depth(second))

    def _share_in(self, depth: float) -> float:
        for (shallow, before), (deep, after) in pairwise(self._curve):
            if depth < deep:
                return (before * (deep - depth) + after * (depth - shallow)) / (deep - shallow)
        return self._curve[-1][1]

    def least_share(self, until: float) -> float:
        return self._least_share_to(self._depth(until))

    def least_share_after(self, wait: float, end: float) -> float:
        """On a road that was cleared `wait` seconds before, at any time up to `end`."""
        wait = min(wait, end)
        changes = [hour * _HOUR + lag for hour in range(len(self._hourly) + 1) for lag in (0, wait)]
        moments = [wait, end, *(moment for moment in changes if wait < moment < end)]
        return self._least_share_to(max(self._depth(at) - self._depth(at - wait) for at in moments))

    def _least_share_to(self, deepest: float) -> float:
        return min([self._share_in(deepest), *(s for depth, s in self._curve if depth <= deepest)])

    def _depth(self, second: float) -> float:
        hours = min(second, self.settles) / _HOUR
        fallen = (rate * min(max(hours - hour, 0), 1) for hour, rate in enumerate(self._hourly))
        return self._rate * hours + sum(fallen)


class _SlowSpell:
    """One of `storm.slow_hours`, which comes again every day."""

    def __init__(self, start: str, slow: SlowHours) -> None:
        self.factor, self._classes = slow.factor, slow.classes
        self._begin = (parse_clock(slow.start) - parse_clock(start)) % _DAY
        span = parse_clock(slow.end) - parse_clock(slow.start)
        self._length = _DAY if span >= _DAY else span % _DAY

    def slows(self, class_name: str) -> bool:
        return self._classes is None or class_name in self._classes

    def seconds_within(self, first: float, last: float) -> float:
        days, rest = divmod(last - first, _DAY)
        first %= _DAY
        return days * self._length + sum(
            max(min(first + rest, begin + self._length) - max(first, begin), 0)
            for begin in (self._begin - _DAY, self._begin, self._begin + _DAY)
        )
