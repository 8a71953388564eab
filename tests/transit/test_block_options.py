"""Garages, layovers, prices, limits and Ceder's steps, on tables that can be worked by hand."""

import pytest
from support.feeds import rows_of

from snowroute import InputError, NoPlanError, schedule_fleet

HEADER = "trip_id,from,depart,to,arrive"
# Two hours at b, which is 10 minutes from the garage. Each trip is 20 km.
SPLIT_DAY = {
    "trips": f"{HEADER},km,route,block\n1,a,6:00,b,7:00,20,x,p\n2,b,9:00,a,10:00,20,y,q",
    "deadheads": "from,to,minutes\nYard,a,6\nYard,b,10\nFar,a,30\nFar,b,30",
    "garages": "garage\nYard",
}
NO_GARAGE = {"garages": None, "deadheads": None}


@pytest.fixture
def run(tmp_path):
    """An option that is given as several lines of text is a file's."""

    def result(trips, **options):
        for name, text in {"trips": trips, **options}.items():
            if isinstance(text, str) and "\n" in text:
                options[name] = tmp_path / f"{name}.csv"
                options[name].write_text(text + "\n", encoding="utf-8")
        return schedule_fleet(options.pop("trips"), tmp_path / "out", **options)

    return result


def test_a_vehicle_goes_home_for_a_long_wait(run, tmp_path):
    result = run(**SPLIT_DAY, max_wait=45)
    assert [(row["kind"], row["depart"][:5], row["to"]) for row in result.blocks] == [
        ("pull-out", "05:54", "a"),
        ("service", "06:00", "b"),
        ("pull-in", "07:00", "Yard"),
        ("pull-out", "08:50", "b"),
        ("service", "09:00", "a"),
        ("pull-in", "10:00", "Yard"),
    ]
    assert result.summary["garages"] == [
        {"garage": "Yard", "vehicles": 1, "capacity": None, "midday_returns": 1}
    ]
    assert schedule_fleet(tmp_path / "out/blocks.csv").summary["trips"] == 2


def test_savings_are_measured_against_the_agencys_blocks(run):
    summary = run(**SPLIT_DAY).summary
    keys = ("vehicles", "platform_hours", "deadhead_minutes", "route_changes", "long_waits")
    assert [summary[key] for key in keys] == [1, 4.2, 12, 1, 1]
    assert [summary["agency"][key] for key in keys] == [1, 2.53, 32, 0, 0]
    assert [summary["agency"]["saved"][key] for key in keys] == [0, -1.67, 20, -1, -1]
    assert "--max-wait 60" in summary["notes"][0]


@pytest.mark.parametrize(
    ("options", "vehicles", "minutes"),
    [
        ({"max_hours": 4.2}, 1, 12),
        ({"max_hours": 4.1}, 2, 32),
        ({"max_km": 44}, 1, 12),  # at the trips' 20 km/h, 12 minutes are 4 km
        ({"max_km": 43}, 1, 32),
        ({"max_km": 43, "garage_stay": 101}, 2, 32),
        ({"garages": "Depot name,Buses\nYard,0\nFar,-"}, 1, 60),
    ],
)
def test_limits_and_capacities(run, options, vehicles, minutes):
    summary = run(**SPLIT_DAY | options).summary
    assert (summary["vehicles"], summary["deadhead_minutes"]) == (vehicles, minutes)
    assert summary["proven_optimal"]


def test_the_agencys_links_hold_while_other_trips_shift(run):
    # 2 follows 1 only as today's link. 3 follows 2 if it and that pair each move a minute.
    trips = f"{HEADER},block\n1,a,8:00,b,8:30,x\n2,b,8:30,a,9:00,x\n3,a,9:03,b,9:30,y"
    summary = run(trips, layover=5, agency_links=True, shift=1).summary
    assert (summary["vehicles"], summary["lower_bound"], summary["shifted_trips"]) == (1, 1, 3)


def test_a_longest_wait_without_garages_ends_the_day(run):
    assert [run(SPLIT_DAY["trips"], max_wait=m).summary["vehicles"] for m in (119, 120)] == [2, 1]


def test_a_capacity_under_another_heading_holds(run):
    summary = run(**SPLIT_DAY | {"garages": "Facility,Bus Capacity\nYard,0\nFar,1"}).summary
    assert [garage["vehicles"] for garage in summary["garages"]] == [0, 1]


def test_garages_that_are_too_small(run):
    with pytest.raises(NoPlanError, match="at least 1 vehicle, and the garages hold 0"):
        run(**SPLIT_DAY | {"garages": "garage,capacity\nYard,0"})


def test_maintenance_at_a_garage(run):
    upkeep = run(**SPLIT_DAY, maintain_at="yard").summary["maintenance"]
    assert (upkeep["terminal"], upkeep["maintained_daily"]) == ("Yard", 1)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("garage,lat,lon\n", "has no garages"),
        ("garage,lat\nYard,46", "no column 'lon'"),
        ("garage,lat,lon\nYard,7,46", "row 2, column 'lat': Yard is 5,"),
        ("garage,lat,lon\nYard,46,7\nyard,46,7", "'yard' is also in row 2"),
        ("garage,lat,lon,capacity\nYard,46,7,2.5", "no whole number"),
        ("garage,lat,lon\n" + "\n".join(f"g{k},46,7" for k in range(51)), "limit of 50 rows"),
    ],
)
def test_bad_garages(run, rows, words):
    stops = "terminal,lat,lon\na,46,7\nb,46.1,7"
    with pytest.raises(InputError, match=words):
        run(SPLIT_DAY["trips"], stops=stops, deadhead_speed=20, garages=rows)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"deadheads": None}, "--garages needs deadhead times"),
        ({"period": 24}, "--period does not combine with --garages"),
        ({"vehicle_costs": {"van": 1}}, "--vehicle-cost does not combine with --garages"),
        ({"vehicle_costs": {"van": 1}, "period": 24}, "--vehicle-cost does not combine with --per"),
        ({"chains": "fifo"}, "--chains does not combine with --garages"),
        ({"deadhead_rule": "shortest", "max_hours": 9}, "does not combine with --max-hours"),
        (NO_GARAGE | {"maintain_at": "a", "max_wait": 9}, "only if there are --garages"),
        (NO_GARAGE | {"garage_stay": 5}, "--garage-stay needs --garages"),
        ({"agencies": "x"}, "Leave --agency out"),
    ],
)
def test_options_that_do_not_combine_are_refused_by_name(run, options, words):
    with pytest.raises(InputError, match=words):
        run(**SPLIT_DAY | options)


@pytest.mark.parametrize(("cost", "changes", "minutes"), [(0, 2, 0), (3, 2, 0), (5, 0, 8)])
def test_the_price_of_a_change_of_route(run, cost, changes, minutes):
    trips = f"{HEADER},route\n1,c,6:00,a,7:00,x\n2,c,6:00,b,7:00,y"
    trips += "\n3,b,7:10,c,8:00,x\n4,a,7:10,c,8:00,y"
    summary = run(trips, deadheads="from,to,minutes\na,b,4", route_change_cost=cost).summary
    assert (summary["route_changes"], summary["deadhead_minutes"]) == (changes, minutes)


@pytest.mark.parametrize(
    ("options", "vehicles"),
    [
        ({"layover_percent": 10}, 1),
        ({"layover_percent": 11}, 2),
        ({"layovers": "terminal,minutes\nb,7"}, 2),
        ({"layovers": "terminal,minutes\na,7"}, 1),
        ({"layovers": "Route,Percent\nX,15%"}, 2),
        ({"layovers": "route_short_name,Recovery Time\nx,0:06", "layover": 30}, 1),
        ({"layovers": "route,Min Layover\nx,00:06:01"}, 2),
        ({"layovers": "route,layover\nx,10%", "layover": 30}, 1),
        ({"layovers": "route,layover (s)\nx,11%"}, 2),
        ({"layovers": "route,layover (s)\nx,360", "layover": 30}, 1),
        ({"layovers": "terminal,route,minutes\n,x,9\nb,,6"}, 1),
        ({"layovers": "terminal,route,minutes\nb,x,9\nb,,6"}, 2),
    ],
)
def test_layovers(run, options, vehicles):
    trips = f"{HEADER},route\n1,a,6:00,b,7:00,x\n2,b,7:06,a,8:00,y"
    assert run(trips, **options).summary["vehicles"] == vehicles


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("route,percent\nx,0.15", "Write 15 or 0.15%"),
        ("terminal,minutes\nb,1\nb,2", "row 2 gives another layover"),
        ("terminal,minutes\nbb,1", "Did you mean 'b'"),
        ("terminal,rest\nb,1", "needs a column minutes or percent"),
    ],
)
def test_bad_layovers(run, rows, words):
    with pytest.raises(InputError, match=words):
        run(SPLIT_DAY["trips"], layovers=rows)


def test_maintenance_by_a_deadhead_at_midday(run):
    trips = "t1,A,23:30,B,26:30\nt2,B,18:00,C,22:30\nt3,C,4:30,A,6:30"
    trips += "\nt4,B,24:30,C,29:30\nt5,C,6:00,B,10:30"
    options = {"deadheads": "from,to,minutes\nA,B,36\nA,C,42\nB,C,6", "maintain_at": "A"}
    summary = run(f"{HEADER}\n{trips}", **options).summary
    assert (summary["vehicles"], summary["maintenance"]["maintained_daily"]) == (2, 2)
    (note,) = run(f"{HEADER}\n{trips}", **options, maintenance=1400).summary["notes"]
    assert "Allow a shorter gap" in note


def test_twins_with_deadheads(run):
    trips = f"{HEADER}\nt1,D,1:00,B,4:00\nt2,B,5:00,C,18:30\nt3,C,13:00,D,27:00"
    times = "from,to,minutes\nB,C,31\nB,D,13\nC,D,44"
    assert run(trips, deadheads=times, period=24, twins=True).summary["rotations"]["groups"] == [2]


def test_ceders_manual_rule_suggests_and_the_user_inserts(run, tmp_path):
    trips = f"{HEADER}\n1,a,6:00,b,6:30\n2,a,6:50,b,7:20"
    options = {"deadheads": "from,to,minutes\na,b,15", "deadhead_rule": "manual"}
    assert run(trips, **options).summary["vehicles"] == 2
    table = tmp_path / "out/suggested_deadheads.csv"
    assert [(row["from"], row["to"]) for row in rows_of(table)] == [("b", "a")]
    chosen = table.read_text(encoding="utf-8-sig")
    assert run(trips, **options, insert_deadheads=chosen).summary["vehicles"] == 1


@pytest.mark.parametrize(("full", "served"), [("Ga", "a"), ("Gb", "b")])
def test_ceders_next_terminal_is_that_of_the_overfull_garage(run, full, served):
    # The vehicle that is free at c can save one at a or one at b.
    trips = f"{HEADER}\n1,c,6:00,c,6:30\n2,a,7:00,a,8:00\n3,b,7:00,b,8:00"
    times = "from,to,minutes\nc,a,10\nc,b,10\nGa,a,1\nGb,b,1\nGc,c,1"
    garages = "garage,capacity\n" + "\n".join(f"{g},{int(g != full)}" for g in ("Ga", "Gb", "Gc"))
    blocks = run(trips, deadheads=times, garages=garages, deadhead_rule="shortest").blocks
    assert [row["to"] for row in blocks if row["kind"] == "deadhead"] == [served]


@pytest.mark.parametrize(("shift", "vehicles"), [(1, 2), (2, 1)])
def test_ceders_chain_takes_shifts(run, shift, vehicles):
    # The deadhead would be 4 minutes late.
    trips = f"{HEADER}\n1,a,6:00,b,6:30\n2,a,6:41,b,7:20"
    options = {"deadheads": "from,to,minutes\na,b,15", "deadhead_rule": "shortest"}
    assert run(trips, **options, shift=shift).summary["vehicles"] == vehicles
