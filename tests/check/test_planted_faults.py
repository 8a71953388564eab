"""A mistake anywhere in the planner is caught: each test plants one, plans, and reads the check.

The mistake is still in place while the check runs, so the check cannot be sharing that code.
"""

import math
from dataclasses import replace

import pytest
from support.planning import planned
from support.sketches import sketch

from snowroute import planner
from snowroute.check import check_plan
from snowroute.errors import CheckError
from snowroute.network import graph, restrictions, turns
from snowroute.plans import moves, timing
from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.model.problem import Problem
from snowroute.scenario import rules, storm


def after(monkeypatch, owner, name, spoil):
    """Pass each result of a function through `spoil`."""
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args, **keys: spoil(right(*args, **keys)))


def after_making(monkeypatch, kind, spoil):
    """Call `spoil` on each new object of a class."""
    right = kind.__init__

    def spoilt(self, *args, **keys):
        right(self, *args, **keys)
        spoil(self)

    monkeypatch.setattr(kind, "__init__", spoilt)


def table_allows_every_u_turn(patch):
    def lax(roads, arcs, all_moves, stated, *rest):
        anywhere = stated.model_copy(update={"u_turns": "anywhere"})
        return turns.turns_of(roads, arcs, all_moves, anywhere, *rest)

    patch.setattr(graph, "turns_of", lax)


def table_has_no_turn_times(patch):
    after(patch, graph, "turns_of", lambda table: table._replace(seconds=0 * table.seconds))


def table_swaps_left_and_right(patch):
    after(patch, turns, "deflection", lambda degrees: -degrees)


def bans_are_not_found(patch):
    after(patch, restrictions.RunFinder, "banned", lambda _: (set(), []))


def moves_take_no_time(patch):
    after(patch, moves.LegalMoves, "onto", lambda move: move and move._replace(seconds=0.0))


def moves_forget_the_last_road(patch):
    patch.setattr(moves.LegalMoves, "onto", lambda _, arc, state: moves.Move(arc))


def speeds_are_a_little_high(patch):
    def faster(profiles):
        return {name: (1.001 * service, drive) for name, (service, drive) in profiles.items()}

    after(patch, rules, "speed_profiles", faster)


def snow_slows_nothing(patch):
    after(patch, storm, "_snow_factors", lambda shares: shares**0)


def slow_hours_slow_nothing(patch):
    after(patch, storm, "_hour_factors", lambda shares: shares**0)


def evaluator_leaves_late(patch):
    def spoil(evaluator):
        after(patch, evaluator, "evaluate_route", lambda it: it._replace(depart=it.depart + 60))

    after_making(patch, RouteEvaluator, spoil)


def evaluator_knows_no_time_limit(patch):
    after_making(patch, Problem, lambda it: object.__setattr__(it, "max_seconds", math.inf))


def timing_gains_a_second(patch):
    after(patch, timing, "arrival_time", lambda seconds: seconds - 1)


def timing_skips_waits(patch):
    patch.setattr(timing, "_INSTANT", math.inf)


BLOCK = "O=E E-Q Q-N N-O"
U_TURNS_OF_600_S = {"turns": {"u_turn_seconds": 600}}
NO_U_TURNS = {"turns": {"u_turns": "dead-ends"}}
BAN = {"from_road": "O-E", "to_road": "E-Q"}
BAN_VIA = {"from_road": "O-E", "via": "E-Q", "to_road": "Q-N"}
SNOW = {"storm": {"snowfall": 60}, "period_minutes": 1}
RUSH = {"storm": {"slow_hours": [{"start": "00:00", "end": "01:00", "factor": 0.8}]}}
WINDOWS = {"plow": {"windows": [["00:00", "00:10"], ["00:30", "00:40"]]}, "max_trucks": 1}
PLANTED = [
    (table_allows_every_u_turn, BLOCK, NO_U_TURNS, "turn"),
    (table_has_no_turn_times, "O=E", U_TURNS_OF_600_S, "clock"),
    (table_swaps_left_and_right, "O>E E>Q Q>O E-F", {"turns": {"left_seconds": 30}}, "clock"),
    (bans_are_not_found, "O>E E>Q Q>N N>O E-F", {"turns": {"banned": [BAN]}}, "turn"),
    (bans_are_not_found, "O>E E>Q Q>N N>O E-F", {"turns": {"banned": [BAN_VIA]}}, "turn"),
    (moves_take_no_time, "O=E", U_TURNS_OF_600_S, "clock"),
    (moves_forget_the_last_road, "O=E", {}, "figure"),
    (speeds_are_a_little_high, "O=E", {}, "clock"),
    (snow_slows_nothing, "O=E", SNOW, "clock"),
    (slow_hours_slow_nothing, "O=E", RUSH, "clock"),
    (evaluator_leaves_late, "O=E", {}, "clock"),
    (evaluator_knows_no_time_limit, "O=E O=W", {"max_route_minutes": 5}, "route-limit"),
    (timing_gains_a_second, "O=E", {}, "clock"),
    (timing_skips_waits, "O=E", WINDOWS, "window"),
]


@pytest.mark.parametrize(
    ("plant", "roads", "keys", "rule"), PLANTED, ids=[case[0].__name__ for case in PLANTED]
)
def test_a_planted_fault_is_caught(tmp_path, monkeypatch, plant, roads, keys, rule):
    path = sketch(tmp_path, roads, objective="fleet", **keys)
    planned(path)  # passes while the planner is sound
    broken = set()

    def noted(verdict):
        broken.update(fault.rule for fault in verdict.faults)
        return verdict

    after(monkeypatch, planner, "check_plan", noted)
    plant(monkeypatch)
    with pytest.raises(CheckError):
        planned(path)
    assert rule in broken


def test_the_check_reads_none_of_the_planners_turns_and_speeds(town, monkeypatch):
    ban = {"from_road": "AB", "via": ["BE"], "to_road": "DE"}
    small = town(turns={"banned": [ban], "u_turn_seconds": 9}, storm={"snowfall": "heavy"})
    plan = small.plan("A=B=A", "A-B-E-D-A", unserved=["BC", "CB"])
    faults = small.faults(plan)
    assert {fault.rule for fault in faults} == {"turn", "servable"}
    after(monkeypatch, rules, "speed_profiles", lambda found: dict.fromkeys(found, (None, None)))
    bare = replace(small.network, arcs=None, turns=None, banned=None)
    assert check_plan(plan, bare).faults == faults
