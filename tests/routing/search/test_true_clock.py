"""Roads that speed up and slow down, each in its own way. The benchmark's judge gives the truth."""

from itertools import permutations, product

import numpy as np
import pytest

from benchmarks.routing.judge import Tour
from benchmarks.routing.timed_judge import judge_timed, read_timed
from snowroute.routing.instances.reading import read_instance
from snowroute.routing.paths import functions
from snowroute.routing.paths.travel_times import TravelTimes
from snowroute.routing.solve import Settings

EDGES = [(0, 1), (2, 3), (4, 5), (1, 3), (1, 2), (3, 4), (5, 0), (2, 5)]
REQUIRED = 4


def write(tmp_path, seed, alike=False):
    """Twelve periods of 10. If `alike`, all roads speed up and slow down together."""
    rng = np.random.default_rng(seed)
    changes, speeds = " ".join(map(str, range(10, 120, 10))), rng.uniform(0.4, 1.6, 12)
    text = (
        f"VERTICES : 6\nEDG_REQ : {REQUIRED}\nEDG_NONREQ : 4\nVEHICLES : 1\nCAPACITY : 9\n"
        "DEPOT : 0\nSTARTTIME : 0\nENDTIME : 400\nSERVICE_SPEED_FACTOR : 0.70\n"
    )
    for number, edge in enumerate(EDGES):
        length = rng.integers(5, 15)
        for tail, head in (edge, edge[::-1]):
            speeds = speeds if alike else rng.uniform(0.4, 1.6, 12)
            listed = " ".join(f"{speed:.2f}" for speed in speeds)
            text += (
                f"{tail} {head} {length} {int(number < REQUIRED)} 12 [ {changes} ] [ {listed} ]\n"
            )
    path = tmp_path / "timed.dat"
    path.write_text(text, encoding="utf-8")
    return path


def test_a_function_holds_the_quickest_time_for_each_moment_of_leaving(tmp_path):
    path, vertices = write(tmp_path, 0), np.arange(6)
    travel_times, truth = TravelTimes(read_instance(path).problem()), read_timed(path)
    (seconds,) = travel_times.functions(vertices, vertices)
    for source, target, sample in product(vertices, vertices, range(0, seconds.shape[2], 7)):
        depart = sample * travel_times.grid.step
        expected = truth.arrival(source, target, depart) - depart
        assert seconds[source, target, sample] == pytest.approx(expected, abs=1e-4)


def test_there_are_none_where_scaling_is_exact_or_sampling_slow(tmp_path, monkeypatch):
    assert TravelTimes(read_instance(write(tmp_path, 0, alike=True)).problem()).grid is None
    monkeypatch.setattr(functions, "_MOST_EDGE_SCANS", 1_000)
    assert TravelTimes(read_instance(write(tmp_path, 0)).problem()).grid is None


@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_the_order_and_directions_that_suit_the_clock(tmp_path, seed):
    path = write(tmp_path, seed)
    truth = read_timed(path)
    best = min(
        judge_timed(truth, [Tour(0, list(zip(order, turned, strict=True)))]).total
        for order in permutations(range(REQUIRED))
        for turned in product((0, 1), repeat=REQUIRED)
    )
    settings = Settings(generations=3, threads=1, exact=False, master=False)
    assert read_instance(path).solve(settings).cost == pytest.approx(best)
