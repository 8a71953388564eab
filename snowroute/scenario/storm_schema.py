"""The keys of a scenario's `[storm]`."""
# ruff: noqa: RUF012 - pydantic copies a mutable default

import datetime as dt
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from snowroute.scenario.values import Amount, Clock, Factor, RoadType, Section, Snowfall


class SlowHours(Section):
    """A time of day at which traffic or darkness slows the trucks."""

    start: Clock
    """The time of day at which it begins."""
    end: Clock
    """The time at which it ends, which may be past midnight."""
    factor: Factor
    """Service and deadhead speeds are multiplied by this."""
    classes: list[str] | None = None
    """The default is all."""


class Storm(Section):
    """Speeds that follow from the weather and the time of day."""

    preset: Literal["yu-2014"] | None = None
    """Defaults that give the thesis's profile: 16:00, half hours, heavy snow and highways."""
    snowfall: Snowfall | None = None
    """A level, a rate in inches or centimetres an hour, or a rate for each hour from `start`.
    A class's first service speed is then its speed on a bare road, and falls as snow builds up."""
    forecast: Path | None = None
    """A table of `time` and `snowfall`, hour by hour, in place of `snowfall`."""
    slowdown: Annotated[list[tuple[Amount, Factor]], Field(min_length=1)] | None = None
    """Pairs of snow depth (inches or centimetres) and the share of the service speed that is
    left. The default follows the thesis's profile."""
    road_type: RoadType | None = None
    """For classes that state neither speeds nor a `road_type`."""
    slow_hours: list[SlowHours] = []
    measured_speeds: Path | None = None
    """A table of `class`, `time`, `service_speed` and `deadhead_speed`, which replace the
    speeds of the classes that it names."""
    date: dt.date | None = None
    """The day on which trucks leave, such as `2026-01-11`, where a forecast or a table of speeds
    covers several."""
    time_zone: str | None = None
    """That of `start`, such as `"America/Chicago"`, where such a table's times are in UTC or
    another zone. The default is guessed from the first depot's place."""
