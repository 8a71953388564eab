"""What to tell a driver at one junction, if anything."""

from typing import NamedTuple

from snowroute.plans.review.manoeuvres import HAIRPIN_DEGREES
from snowroute.reports.directions.streets import Streets, Way
from snowroute.reports.wording import ordinal

_DEAD_AHEAD_DEGREES = 12
_STRAIGHT_DEGREES = 25
_AHEAD_DEGREES = 50  # roads within this of straight on can be mistaken for each other
_BEND_DEGREES = 75
_SHARP_DEGREES = 140
_CLEAR_LEAD_DEGREES = 25  # by which the way on must be straighter than any other
_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")


class Prompt(NamedTuple):
    """One instruction to a driver."""

    sign: str  # one character, for reading at a glance
    text: str  # such as "Turn left at Oak St"


_NEW_NAME = Prompt("↑", "New name")
_U_TURN = Prompt("↶", "U-turn")
# Prompts whose words never vary. `steps` also tells lines apart by them.
DEAD_END = Prompt("↶", "Turn around at dead end")
ENTER_ROUNDABOUT = Prompt("◯", "Enter roundabout")
STRAIGHT_ON = Prompt("↑", "Straight on")
GO_ON = Prompt("↑", "Go on")  # in a travel table, which has no junctions
BACK = Prompt("■", "Back at depot")
OTHER_DEPOT = Prompt("■", "End at depot")
LAST_ROAD = Prompt("■", "End of route")
SIDE_SIGNS = frozenset("←→↖↗↙↘")  # of the prompts that turn off to one side


def setting_off(streets: Streets, way: Way) -> Prompt:
    """The prompt after a depot or a stop: the compass direction in which to leave."""
    return Prompt("●", f"Head {_COMPASS[round(streets.heading(way) / 45) % 8]}")


def stopping(minutes: float) -> Prompt:
    """The prompt for a reload or a wait."""
    return Prompt("◆", f"Stop for {max(1, round(minutes))} min")


def new_work(before: str, after: str, *, new_lane: bool) -> Prompt:
    """The prompt where the work changes though the road does not, from the actions either side."""
    if before == after:
        return Prompt("↑", "Change lane" if new_lane else "Change the rate")
    verb, action = ("Stop", before) if after == "Drive" else ("Start", after)
    return Prompt("↑", f"{verb} {action.lower()}ing")


def roundabout_exit(number: int, laps: int, *, on_ring: bool) -> Prompt:
    """The prompt before the roundabout, or for a driver who is already `on_ring`."""
    if laps:
        opening = "Full circle, then" if laps == 1 else f"{laps} full circles, then"
    else:
        opening = "Take" if on_ring else "Roundabout,"
    return Prompt("◯", f"{opening} {ordinal(number)} exit")


def at_later_entrance(prompt: Prompt, number: int) -> Prompt:
    """The prompt into a road, such as a crescent, that the truck has just driven past."""
    return prompt._replace(text=f"{prompt.text} at its {ordinal(number)} entrance")


def at_junction(
    streets: Streets, arriving: Way, leaving: Way, *, turns_back: bool
) -> Prompt | None:
    """The prompt between two ways; None where simply following the road is right.

    `turns_back` tells that the plan counts the turn as a U-turn.
    """
    side_roads = streets.side_roads(arriving, leaving)
    if leaving == arriving.reversed():
        return _U_TURN if side_roads else DEAD_END

    name = streets.names[leaving.piece]
    stays = name == streets.names[arriving.piece]
    angle = streets.angle(arriving, leaving)
    divided = not any(streets.is_legal(way.reversed()) for way in (arriving, leaving))
    if name and stays and divided and side_roads:
        # Some files draw a roundabout as one point, into which the carriageways curve.
        overall = abs(streets.far_angle(arriving, leaving))
        if max(abs(angle), overall) > _SHARP_DEGREES:
            return _U_TURN  # onto its other half
        if overall < _STRAIGHT_DEGREES and abs(angle) > _AHEAD_DEGREES:
            return STRAIGHT_ON
    if side_roads and (turns_back or abs(angle) >= HAIRPIN_DEGREES):
        return Prompt("↷", "U-turn right") if angle > 0 else Prompt("↶", "U-turn left")
    if not side_roads:
        if stays or not name:
            return None
        # Where one street ends in another at a corner, drivers see a turn.
        return _turn(angle, []) if abs(angle) > _BEND_DEGREES else _NEW_NAME
    choices = {way: streets.angle(arriving, way) for way in side_roads if streets.is_legal(way)}
    if not stays:
        return _turn(angle, list(choices.values()))
    if _follows_the_road(streets, name, angle, choices):
        return None
    return _turn(angle, list(choices.values()))


def _follows_the_road(streets: Streets, name: str, angle: float, choices: dict[Way, float]) -> bool:
    """Whether no other road could be taken for the way on."""
    if abs(angle) > (_BEND_DEGREES if choices else _AHEAD_DEGREES):
        return False
    for way, other in choices.items():
        other_name, lead = streets.names[way.piece], abs(other) - abs(angle)
        if other_name == name:
            tempting = lead < _CLEAR_LEAD_DEGREES
        elif name and not other_name:  # mostly a driveway
            tempting = lead < 0 and abs(angle) > _AHEAD_DEGREES
        else:
            tempting = lead < _CLEAR_LEAD_DEGREES and abs(angle) > _DEAD_AHEAD_DEGREES
        if tempting:
            return False
    return True


def _turn(angle: float, choices: list[float]) -> Prompt:
    side = "right" if angle > 0 else "left"
    if abs(angle) > _SHARP_DEGREES:
        return Prompt("↘" if angle > 0 else "↙", f"Sharp {side}")
    if abs(angle) > _AHEAD_DEGREES:
        return Prompt("→" if angle > 0 else "←", f"Turn {side}")
    prongs = [other for other in choices if max(abs(other), abs(other - angle)) < _AHEAD_DEGREES]
    if prongs and angle > max(prongs):
        return Prompt("↗", "Keep right")
    if prongs and angle < min(prongs):
        return Prompt("↖", "Keep left")
    if prongs:
        return Prompt("↑", "Take the middle road")
    if abs(angle) > _STRAIGHT_DEGREES:
        return Prompt("↗" if angle > 0 else "↖", f"Bear {side}")
    return STRAIGHT_ON
