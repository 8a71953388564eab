import math

import pytest

from snowroute.errors import InputError
from snowroute.scenario import rules_of

MPH = 0.44704


def speeds(scenario, name="main", unit=1 / 3.6):
    kind = rules_of(scenario).classes[name]
    return list(kind.service_speeds / unit), list(kind.deadhead_speeds / unit)


def test_profiles_are_in_metres_a_second_and_of_one_length(load):
    assert speeds(load(), unit=1) == (pytest.approx([10, 5]), pytest.approx([20, 20]))
    assert speeds(load(), "other", unit=1)[1] == pytest.approx([15, 15])


def test_us_units(load):
    rules = rules_of(
        load(
            "units=us",
            "classes.main.salt_rate=300",
            "trucks.big={salt_capacity=12000, cost_per_hour=180, cost_per_distance=2}",
        )
    )
    main, truck = rules.classes["main"], rules.trucks["big"]
    assert main.service_speeds[0] == pytest.approx(36 * MPH)
    assert truck.capacity / main.salt_per_metre == pytest.approx(40 * 1609.344)
    assert (truck.capacity, truck.cost_per_second) == pytest.approx((5443.108, 0.05))
    assert truck.cost_per_metre * 1609.344 == pytest.approx(2)


def test_limits_that_are_not_set_are_infinite(load):
    rules = rules_of(load())
    assert (
        rules.max_route_seconds
        == rules.depots["north"].trucks
        == rules.trucks["truck"].capacity
        == math.inf
    )


def test_truck_types_depots_and_stores(load):
    rules = rules_of(
        load(
            "trucks={big={serves=['main'], drives=[]}, small={drives=['other']}}",
            "depots.north.trucks={big=2}",
            "stores.dome={lon=-75, lat=42, reload_minutes=0}",
        )
    )
    assert rules.depots["north"].trucks_by_type == {"big": 2, "small": 0}
    assert rules.trucks["big"].drives == {"main"}
    assert rules.trucks["small"].serves == {"other"}
    assert rules.reloads == {"north": 900, "dome": 0}


def test_rank_goes_by_priority_then_deadline_then_order(load):
    extra = {"a": "", "b": ", deadline_minutes=9", "c": ", priority=2", "d": ", priority=2"}
    scenario = load(
        *(f"classes.{n}={{match={{x=1}}, service_speed=9{k}}}" for n, k in extra.items())
    )
    ranks = {name: kind.priority for name, kind in rules_of(scenario).classes.items()}
    assert ranks == {"c": 0, "d": 0, "b": 1, "a": 2, "main": 3, "other": 4}


@pytest.mark.parametrize(
    ("window", "hours"),
    [
        (("17:00", "6:30 PM"), (1, 2.5)),
        (("23:00", "01:00"), (7, 9)),
        (("02:00", "03:00"), (10, 11)),
        (("15:00", "17:00"), (0, 1)),
        (("16:00", "17:00"), (0, 1)),
        (("41:00", "42:00"), (25, 26)),
    ],
)
def test_windows_count_from_the_start_at_four(load, window, hours):
    ((opens, closes),) = (
        rules_of(load(f"classes.main.windows=[{list(window)}]")).classes["main"].windows
    )
    assert (opens / 3600, closes / 3600) == hours


def test_roads_of_no_class_are_driven_at_the_slowest_speed(load):
    scenario = load("classes.other.match={kind='lane'}")
    assert scenario.classes["unmatched"].service == "none"
    assert speeds(scenario, "unmatched")[1] == pytest.approx([54, 54])


@pytest.mark.parametrize("units", ["us", "metric"])
def test_the_preset_gives_table_6_4_of_the_thesis(load, units):
    scenario = load(
        f"units={units}", "storm.preset=yu-2014", "remove=period_minutes", "classes.main={}"
    )
    assert scenario.period_minutes == 30
    assert speeds(scenario, unit=MPH) == (pytest.approx([25, 17, 15, 10]), pytest.approx([30] * 4))


def test_more_snow_is_never_faster(load):
    levels = ("light", "medium", "heavy")
    after_an_hour = [speeds(load(f"storm.snowfall={level}"))[0][2] for level in levels]
    assert 36 > after_an_hour[0] > after_an_hour[1] > after_an_hour[2]


def test_a_forecast_slows_trucks_by_the_snow_fallen_since_the_start(load, write):
    write("snow.csv", "Time,Snowfall\n3:00 PM,9\n4:00 PM,2\n5:00 PM,0\n6:00 PM,4\n")
    scenario = load("storm.forecast=snow.csv", "storm.slowdown=[[10, 0.5]]")
    assert scenario.storm.snowfall == [2, 0, 4]
    depths = [0, 1, 2, 2, 2, 4, 6]
    assert speeds(scenario)[0] == pytest.approx([36 * (1 - depth / 20) for depth in depths])


@pytest.mark.parametrize(
    "times",
    [
        ("23:00", "25:00"),
        ("2027-01-05T23:00", "2027-01-06T01:00"),
        ("1/5/2027 11:00 PM", "1/6/2027 1:00 AM"),
        ("46392.958333", "46393.041667"),
    ],
)
def test_a_forecast_may_begin_later_and_pass_midnight(load, write, times):
    write("snow.csv", "time,snowfall\n{},1\n{},3\n".format(*times))
    assert load("storm.forecast=snow.csv", "start=22:30").storm.snowfall == [0.5, 1, 2, 1.5]


def test_slow_hours_apply_to_their_part_of_a_period(load):
    slow = "storm.slow_hours=[{start='15:00', end='16:45', factor=0.5, classes=['main']}]"
    scenario = load(slow, "max_route_minutes=240")
    service, deadhead = speeds(scenario)
    assert service[:3] == pytest.approx([18, 13.5, 18])
    assert deadhead[:3] == deadhead[48:51] == pytest.approx([36, 54, 72]), "and again the next day"
    assert speeds(scenario, "other")[1] == pytest.approx([54] * len(service))


def test_measured_speeds_are_averaged_over_each_period(load, write):
    write("s.csv", "class,time,service speed,deadhead speed\nMain,15:00,40,50\nMain,16:45,20,\n")
    assert speeds(load("storm.measured_speeds=s.csv")) == (
        pytest.approx([40, 30, 20]),
        pytest.approx([50] * 3),
    )


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("forecast", "time,snowfall\n17:00,1\n16:00,1", "row 3, column 'time': times must rise"),
        ("forecast", "time,snowfall\n10:00,1", "ends before the scenario's start"),
        ("forecast", "time,snowfall\n16:00,-1", "row 2, column 'snowfall'"),
        ("measured_speeds", "class,time,speed\nmian,16:00,9", "Did you mean 'main'"),
        ("measured_speeds", "class,time,speed\nmain,16:00,0", "row 2, column 'speed'"),
    ],
)
def test_a_bad_storm_table_is_explained(load, write, key, text, message):
    write("t.csv", text)
    with pytest.raises(InputError, match=message):
        load(f"storm.{key}=t.csv")
