"""The scenario's keys for turns."""
# ruff: noqa: RUF012 - pydantic copies a mutable default

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from snowroute.scenario.values import (
    Amount,
    Section,
    Value,
    Values,
)

UTurnRule = Literal["anywhere", "intersections", "dead-ends"]


class BannedTurn(Section):
    """A turn that no truck may make. Roads go by `roads.id`."""

    from_road: Value
    """The road before the turn."""
    to_road: Value
    """The road after it."""
    via: Values = []
    """Roads in between, in order, such as the link across a median."""
    turn: Literal["left", "right", "straight", "u-turn"] | None = None
    """Which turn is meant, where the roads meet in several ways. The default is all."""
    lon: float | None = None
    """With `lat`, the junction that is meant, where the roads meet at several."""
    lat: float | None = None
    """See `lon`."""


class ClassTurns(Section):
    """The turns of one class. A turn between two takes the stricter rule and the longer time."""

    u_turns: UTurnRule | None = None
    """The default is `turns.u_turns`."""
    left_seconds: Amount | None = None
    """The default is `turns.left_seconds`."""
    u_turn_seconds: Amount | None = None
    """The default is `turns.u_turn_seconds`."""


class Turnaround(Section):
    """An approved place to turn round, whatever the rule of its road."""

    lon: Annotated[float, Field(ge=-180, le=180)]
    """Longitude in degrees, negative in the west."""
    lat: Annotated[float, Field(ge=-90, le=90)]
    """Latitude in degrees, negative in the south."""
    name: str = ""
    """For messages."""


class Turns(Section):
    """Which turns are allowed, and the time that they take."""

    u_turns: UTurnRule = "intersections"
    """Where a truck may turn round. It always may at a dead end, a depot, a store and a
    turnaround."""
    left_seconds: Amount = 0
    """For a turn across oncoming traffic: a right turn where traffic keeps left."""
    u_turn_seconds: Amount = 0
    """For every U-turn, at dead ends too."""
    drive_on: Literal["right", "left"] = "right"
    """The side that traffic keeps to."""
    classes: dict[str, ClassTurns] = {}
    turnarounds: list[Turnaround] = []
    turnarounds_file: Path | None = None
    """A table with `lon` and `lat`, a layer of points or GPX waypoints, with more turnarounds."""
    banned: list[BannedTurn] = []
    banned_file: Path | None = None
    """A table of more banned turns, with the keys of `turns.banned` as its columns."""
