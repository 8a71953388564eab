"""Speed and quality of `snowroute fleet`.

    python benchmarks/transit.py [speed] [garages] [agencies] [feeds] [gaps]

Real feeds come from SNOWROUTE_DATA. The other timetables are generated.
"""

import csv
import datetime as dt
import json
import logging
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from transit_timetables import GARAGES, generate

from snowroute import schedule_fleet
from snowroute.files.tables import format_clock, write_csv
from snowroute.fleet import exact
from snowroute.fleet.blocking import build_schedule
from snowroute.fleet.check import check_schedule
from snowroute.fleet.deadheads.reduction import DeadheadRule
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.rules import FleetRules
from snowroute.fleet.schedule import Schedule
from snowroute.fleet.shifts.perturbation import perturb
from snowroute.fleet.sizing import chain_up
from snowroute.transit.gtfs.trips import read_gtfs

DATA = Path(os.environ.get("SNOWROUTE_DATA", Path(__file__).parents[2] / "shared" / "data"))
COSTS = {"intercity": 1.6, "peripheral": 1.3, "urban": 1.0}  # Ceder's
SIZES = (300, 375, 450)
SHIFT_CASES = ((300, 5), (375, 5), (450, 5), (375, 10), (450, 15))  # trips and minutes


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def timed_command(timetable: Path, folder: Path, *options: object) -> tuple[dict, list[str]]:
    """The summary; and the wall seconds, CPU seconds and MB, from start-up to the last file."""
    out, start, memory, cpu = folder / "out", time.perf_counter(), 0, 0.0
    command = [sys.executable, "-m", "snowroute", "fleet", timetable, "--out", out, *options]
    child = psutil.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while child.poll() is None:
        try:
            memory, cpu = max(memory, child.memory_info().rss), sum(child.cpu_times()[:2])
        except psutil.Error:
            break
        time.sleep(0.05)
    if child.wait():
        raise SystemExit(f"Failed: {' '.join(map(str, command))}")
    summary = json.loads((out / "fleet.json").read_text(encoding="utf-8"))
    return summary, [f"{time.perf_counter() - start:.0f}", f"{cpu:.0f}", str(memory // 10**6)]


def write_generated(folder: Path) -> tuple[Path, Path]:
    """The tables of 4,000 trips between 100 terminals, and of their deadhead times."""
    trips, times = generate(4000, 100, seed=1)
    rows = (
        [t.id, t.origin, format_clock(t.depart), t.destination, format_clock(t.arrive), t.line]
        for t in trips
    )
    write_csv(folder / "trips.csv", ["trip_id", "from", "depart", "to", "arrive", "route"], rows)
    pairs = ([a, b, times.between(a, b) / 60] for a in times.terminals for b in times.terminals)
    write_csv(folder / "deadheads.csv", ["from", "to", "minutes"], pairs)
    return folder / "trips.csv", folder / "deadheads.csv"


def speed() -> None:
    row("Case", "Trips", "Vehicles", "Bound", "Shifted", "Wall s", "CPU s", "MB")
    with tempfile.TemporaryDirectory() as name:
        trips, times = write_generated(Path(name))
        for label, timetable, *options in (
            ("cdmx", DATA / "gtfs" / "cdmx.zip", "--date", "2018-01-01"),
            ("generated, deadheads, 3 min", trips, "--deadheads", times, "--shift", 3),
        ):
            if timetable.exists():
                summary, effort = timed_command(timetable, Path(name), *options)
                keys = ("trips", "vehicles", "lower_bound", "shifted_trips")
                row(label, *(summary[key] for key in keys), *effort)


def garages() -> None:
    row("Capacity", "Options", "Vehicles", "Bound", "Cost", "Bound", "Gap", "Wall s", "CPU s", "MB")
    with tempfile.TemporaryDirectory() as name:
        trips, times = write_generated(Path(name))
        table = Path(name) / "garages.csv"
        for capacity, options in (
            ("", ""),
            (130, ""),
            (130, "--max-wait 45 --route-change-cost 5"),
            ("", "--max-hours 14"),
        ):
            write_csv(table, ["garage", "capacity"], ([garage, capacity] for garage in GARAGES))
            files = "--deadheads", times, "--garages", table
            summary, effort = timed_command(trips, Path(name), *files, *options.split())
            cost, bound = summary["cost_minutes"], summary["cost_bound_minutes"]
            gap = f"{cost / bound - 1:.2%}" if bound else ""
            fleet = summary["vehicles"], summary["lower_bound"]
            row(capacity, options, *fleet, cost, bound or "", gap, *effort)


def agencies() -> None:
    """Blocks from one garage at the middle of the terminals, beside the agency's own."""
    keys = ("vehicles", "platform_hours", "deadhead_minutes", "route_changes", "long_waits")
    row("Feed", "Blocks", *keys)
    for name, date in (("intercity", "2016-02-24"), ("umich", "2022-01-10")):
        feed = DATA / "gtfs" / f"{name}.zip"
        if not feed.exists():
            print(f"Skipped: there is no {feed}; set SNOWROUTE_DATA.")
            continue
        run = partial(schedule_fleet, feed, date=date, deadhead_speed=25)
        places = [terminal.position for terminal in read_gtfs(feed).terminals.values()]
        with tempfile.TemporaryDirectory() as folder:
            table = Path(folder) / "garages.csv"
            write_csv(table, ["garage", "lon", "lat"], [["Middle", *np.mean(places, axis=0)]])
            housed = run(route_change_cost=5, garages=table, max_wait=45).summary
        for label, figures in {
            "starter": run(terminals="station", layover=3, agency_links=True).summary,
            "no garage": run(route_change_cost=5).summary,
            "garage": housed,
            "agency's, with the garage": housed["agency"],
        }.items():
            row(name, label, *(round(figures[key]) for key in keys))


def feeds() -> None:
    if not (DATA / "gtfs").is_dir():
        print(f"Skipped: no feeds under {DATA}; set SNOWROUTE_DATA.")
        return
    row("Feed", "Trips", "Agency", "By stop", "Deadheads", "And 3 min", "Bound", "Shifted", "CPU s")
    with (DATA / "gtfs" / "expected.csv").open(encoding="utf-8") as listing:
        cases = [case for case in csv.DictReader(listing) if case["feed"] != "cdmx"]
    for case in cases:
        feed, date = DATA / "gtfs" / f"{case['feed']}.zip", dt.date.fromisoformat(case["date"])
        run = partial(schedule_fleet, feed, date=date, pool_modes=True)
        plain, deadheads = run().summary, run(deadhead_speed=20).summary
        start = time.process_time()
        both = run(deadhead_speed=20, shift=3).summary
        row(
            *(case["feed"], plain["trips"], (plain["agency"] or {}).get("peak_blocks", "-")),
            *(summary["vehicles"] for summary in (plain, deadheads, both)),
            *(both["lower_bound"], both["shifted_trips"], f"{time.process_time() - start:.0f}"),
        )


def gaps() -> None:
    """Each heuristic alone, beside the exact model with its size limits lifted."""
    exact.MAX_COPIES, exact.MAX_VARIABLES = 10**6, 10**7
    _deadhead_gaps()
    _shift_gaps()
    _type_gaps()
    _maintenance_gaps()


def _checked(trips: list, rules: FleetRules, seconds: float = 200) -> Schedule:
    schedule = build_schedule(trips, rules, Deadline.after(seconds))
    check_schedule(trips, rules, schedule)
    return schedule


def _deadhead_gaps() -> None:
    rules = [rule for rule in DeadheadRule if rule is not DeadheadRule.MANUAL]
    row("Trips", "No deadheads", *rules, "Extended-trips bound")
    for size in SIZES:
        trips, times = generate(size, 15, seed=size)
        results = [_checked(trips, FleetRules(deadheads=times, deadhead_rule=r)) for r in rules]
        fleets = (result.vehicles for result in results)
        row(
            size,
            _checked(trips, FleetRules()).vehicles,
            *fleets,
            results[0].bounds["extended_trips"],
        )


def _shift_gaps() -> None:
    row("Trips", "Shift", "Deadheads", "Fixed", "Perturbation", "Search", "Optimum", "Bound")
    for size, minutes in SHIFT_CASES:
        trips, times = generate(size, 15, seed=size, shift_minutes=minutes)
        for deadheads in (None, times):
            rules = FleetRules(deadheads=deadheads, exact=False)
            found = _checked(trips, rules)
            optimum = str(found.vehicles)
            if found.vehicles > found.lower_bound:
                limit = Deadline.after(60)
                answer = exact.fewest_vehicles_below(trips, deadheads, None, found.vehicles, limit)
                fewest = len(chain_up(answer.trips, rules)) if answer.trips else found.vehicles
                optimum = f"{fewest}{'' if answer.proven else ' (not proven)'}"
            fleets = (len(chain_up(own, rules)) for own in (trips, perturb(trips, Deadline())))
            allowed = "yes" if deadheads else "no"
            row(size, minutes, allowed, *fleets, found.vehicles, optimum, found.lower_bound)


def _type_gaps() -> None:
    row("Trips", "Shift", "One type", "Separate fleets", "Heuristic", "Optimum", "Gap")
    for size, minutes in zip(SIZES, (3, 0, 0), strict=True):
        trips, times = generate(size, 15, seed=size, shift_minutes=minutes)
        types = np.random.default_rng(size).choice(list(COSTS), 100, p=[0.2, 0.3, 0.5]).tolist()
        trips = [replace(trip, vehicle_type=types[int(trip.line)]) for trip in trips]
        rules = FleetRules(deadheads=times, costs=COSTS)
        found = _checked(trips, replace(rules, exact=False)).trade_off
        best = _checked(trips, rules).trade_off
        assert found
        assert best
        costs = (mix.cost for mix in (found.one_type, found.separate_fleets, found.chosen))
        optimum = f"{best.chosen.cost}{'' if best.proven_cheapest else ' (not proven)'}"
        row(size, minutes, *costs, optimum, f"{found.chosen.cost / best.chosen.cost - 1:.1%}")


def _maintenance_gaps() -> None:
    row("Trips", "Vehicles", "Daily, swapping", "Two-day rule", "Daily, exact", "Two-day rule")
    for size in SIZES:
        trips, _ = generate(size, 15, seed=size)
        cells: list[object] = []
        for exact_model in (False, True):
            schedule = _checked(trips, FleetRules(home="T0", exact=exact_model))
            assert schedule.upkeep
            unmet = "impossible" if schedule.out_of_reach else "not met"
            cells += [schedule.upkeep.daily, "met" if schedule.upkeep.met else unmet]
        row(size, schedule.vehicles, *cells)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    parts = {part.__name__: part for part in (speed, garages, agencies, feeds, gaps)}
    for part in sys.argv[1:] or parts:
        parts[part]()
        print()
