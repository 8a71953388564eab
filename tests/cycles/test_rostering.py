"""The roster of given routes, against every choice of departures."""

import math
import random
from itertools import combinations, product

import pytest

from snowroute.cycles.pool import Rhythm
from snowroute.cycles.rostering import RepeatedRoute, deal_out, timetable
from snowroute.errors import InputError


def every_choice(rhythm):
    seconds = range(max(rhythm.first_by, rhythm.last_from + min(rhythm.every, 9) - 1) + 1)
    most = 1 if rhythm.every == math.inf else rhythm.last_from // rhythm.every + 3
    return [
        times
        for count in range(1, most + 1)
        for times in combinations(seconds, count)
        if keeps(rhythm, times) and not (count > 1 and keeps(rhythm, times[:-1]))
    ]


def keeps(rhythm, times):
    gaps = [times[n + 1] - times[n] for n in range(len(times) - 1)]
    ends = times[0] <= rhythm.first_by and times[-1] >= rhythm.last_from
    return ends and max(gaps, default=0) <= rhythm.every


def trucks_needed(rhythms, choice):
    runs = [(r, start) for r, times in zip(rhythms, choice, strict=True) for start in times]
    return max(sum(r.trucks for r, at in runs if at <= now < at + r.busy) for _, now in runs)


@pytest.mark.parametrize("seed", range(40))
def test_the_fewest_trucks(seed):
    rng = random.Random(seed)
    rhythms = [Rhythm(rng.randint(1, 5), rng.choice([1, 1, 2]), rng.randint(0, 2), 4, 6)]
    rhythms += [Rhythm(rng.randint(1, 4), 1, rng.randint(0, 8)) for _ in range(2)]
    routes = [RepeatedRoute("yard", rhythm) for rhythm in rhythms]
    times = timetable(routes)
    assert all(map(keeps, rhythms, times))
    fewest = min(trucks_needed(rhythms, choice) for choice in product(*map(every_choice, rhythms)))
    assert len({run.truck for run in deal_out(routes, times)}) == fewest


def test_known_times_stay_unless_others_do_better():
    once = Rhythm(busy=10, trucks=1, first_by=100)
    apart = [RepeatedRoute("yard", once, (50,)), RepeatedRoute("yard", once, (7,))]
    assert timetable(apart) == [(50,), (7,)]
    first, second = timetable([RepeatedRoute("yard", once, (50,))] * 2)
    assert abs(first[0] - second[0]) >= 10


def test_a_truck_stays_on_its_route():
    routes = [RepeatedRoute("yard", Rhythm(busy, 1, 0, 10, 30)) for busy in (9, 7, 8)]
    assert len({(run.truck, run.route) for run in deal_out(routes, timetable(routes))}) == 3


def test_too_many_runs_are_refused():
    with pytest.raises(InputError, match="20,001 runs"):
        timetable([RepeatedRoute("yard", Rhythm(1, 1, 0, 1, 20_000))])
