"""The scenario's keys for turns."""
# ruff: noqa: RUF012 - pydantic copies a mutable default

from pathlib import Path
from typing import Literal

from snowroute.scenario.values import (
    Amount,
    Section,
    Value,
    Values,
)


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


class Turns(Section):
    """Which turns are allowed, and the time that they take."""

    u_turns: Literal["anywhere", "intersections", "dead-ends"] = "intersections"
    """Where a truck may turn round. It always may at a dead end, a depot and a store."""
    left_seconds: Amount = 0
    """For a turn across oncoming traffic: a right turn where traffic keeps left."""
    u_turn_seconds: Amount = 0
    """For every U-turn, at dead ends too."""
    drive_on: Literal["right", "left"] = "right"
    """The side that traffic keeps to."""
    banned: list[BannedTurn] = []
    banned_file: Path | None = None
    """A table of more banned turns, with the keys of `turns.banned` as its columns."""
