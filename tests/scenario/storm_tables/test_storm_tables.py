"""Forecasts and measured speeds. The scenario is metric, in New York State, and starts at 16:00."""

import pytest

from snowroute.errors import InputError

HELSINKI = ("depots.north.lon=26.94", "depots.north.lat=60.52", "start=05:00")


@pytest.fixture
def snowfall(load, write):
    def read(text, *overrides):
        write("snow.csv", text)
        return load("storm.forecast=snow.csv", *overrides).storm.snowfall

    return read


@pytest.mark.parametrize(
    ("heading", "cell", "centimetres"),
    [
        ("snowfall", "1", 1),
        ("cm", "1", 1),
        ("inches", "1", 2.54),
        ("Snowfall (in)", "1", 2.54),
        ("snow_in", "1", 2.54),
        ("Snowfall rate (in/hr)", "1", 2.54),
        ("Inches of snow", "1", 2.54),
        ("Snow in inches", "1", 2.54),
        ("mm", "10", 1),
        ("snow \uff08in\uff09", "1", 2.54),
        ("snow (in)\nhh:mm,in", "1", 2.54),
        ("Snow (cm per 3 hours)", "6", 2),
        ("snowfall", '2"', 5.08),
        ("inches", "T", 0),
        ("snowfall", "Trace", 0),
    ],
)
def test_snowfall_in_any_unit(snowfall, caplog, heading, cell, centimetres):
    assert snowfall(f"time,{heading}\n16:00,{cell}") == [centimetres]
    assert not caplog.text


def test_centimetres_in_a_scenario_of_inches(snowfall):
    assert snowfall("time,cm\n16:00,2.54", "units=us") == [1]


def test_a_depth_in_rows_that_are_not_hourly_is_queried(snowfall, caplog):
    assert snowfall("time,cm\n16:00,3\n18:00,0") == [3, 3, 0]
    assert "head it 'snowfall (cm/3h)'" in caplog.text


def test_utc_is_read_in_the_depots_zone_with_a_warning(snowfall, caplog):
    text = "time,snowfall\n" + "\n".join(
        f"2026-01-10T0{hour}:00:00Z,{rate}" for hour, rate in enumerate([0, 3, 3, 0], 2)
    )
    assert snowfall(text, *HELSINKI) == [3, 3, 0]  # 03:00 in Greenwich is 05:00 in Finland
    assert "is read as 04:00 local time" in caplog.text
    assert "`storm.time_zone = " in caplog.text
    caplog.clear()
    assert snowfall(text, *HELSINKI, "storm.time_zone=europe/moscow") == [0, 3, 3, 0]
    assert not caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "time,snow\n2026-01-10 21:00Z,1\n2026-01-10 22:00Z,2",
        "time,snow\n2026-04-10T20:00+00:00,1\n2026-04-10T21:00+00:00,2",  # in summer time
        "time,snow\n2026-01-10T16:00-05:00,1\n2026-01-10T17:00-05:00,2",
        "time,snow\n1/10/2026 3:00 PM CST,1\n1/10/2026 4:00 PM CST,2",
        "time,snow\n21Z,1\n2200Z,2",
        "Time (UTC),snow\n21:00,1\n22:00,2",
        "time_utc,snow\n2026-01-10 21:00,1\n2026-01-10 22:00,2",
        "Date,Time (UTC),snow\n2026-01-10,21:00,1\n2026-01-10,22:00,2",
        "time,snow\nUTC,[mm]\n21:00,10\n22:00,20",
        "time,tz,snow\n21:00,GMT,1\n22:00,GMT,2",
        "Date,Hour,snow\n10 Jan 2026,16,1\n,17,2",
        "time,snow\n2026-01-10 17:00,2\n2026-01-10 16:00,1",
        "time,snow\n16:00,1\n17:00,2\nTotal,3",
    ],
)
def test_ways_to_give_the_same_two_hours(snowfall, caplog, text):
    assert snowfall(text, "storm.time_zone=America/New_York") == [1, 2]
    assert not caplog.text


def test_an_offset_like_the_depots_own_is_taken_as_local(snowfall, caplog):
    assert snowfall("time,snow\n2026-01-10T16:00-05:00,1") == [1]
    assert not caplog.text


def test_the_night_that_the_clocks_go_back(snowfall):
    text = "time,snow\n" + "\n".join(f"2026-11-01T0{4 + n}:00Z,{n + 1}" for n in range(4))
    assert snowfall(text, "start=00:00", "storm.time_zone=America/New_York") == [1, 2, 3, 4]


@pytest.mark.parametrize("day", ["2026-01-{}", "1/{}/2026", "{}.1.2026", "{} Jan 2026"])
def test_of_two_days_the_one_with_snow_is_taken_and_named(snowfall, caplog, day):
    text = "time,snowfall\n" + "\n".join(
        f"{day.format(10 + hour // 24)} {hour % 24}:00,{2 * (29 <= hour < 33)}"
        for hour in range(48)
    )
    assert snowfall(text, "start=05:00") == [2] * 4 + [0] * 15
    assert "leave on 2026-01-11, and not on 2026-01-10" in caplog.text
    caplog.clear()
    assert snowfall(text, "start=05:00", "storm.date=2026-01-10")[23:29] == [0, 2, 2, 2, 2, 0]
    assert "no snow in the 12 hours from 05:00" in caplog.text
    with pytest.raises(InputError, match="runs from 2026-01-10 to 2026-01-11"):
        snowfall(text, "storm.date=2026-02-10")


def test_a_day_between_two_rows_counts(snowfall):
    assert snowfall("time,snow\n2026-01-10 16:00,1\n2026-01-11 17:00,0") == [1] * 25 + [0]


def test_a_days_forecast_that_begins_just_after_the_start(snowfall):
    text = "time,snow\n" + "\n".join(f"{hour % 24}:00,1" for hour in range(17, 41))
    assert snowfall(text) == [0] + [1] * 24


def test_dates_that_cannot_be_right_are_passed_over_with_a_warning(snowfall, caplog):
    text = "time,snow\n2026-01-10 22:00,1\n2026-01-10 23:00,2\n2026-01-10 00:00,3"
    assert snowfall(text, "start=22:00") == [1, 2, 3]
    assert "only the times of day count" in caplog.text


def test_two_rows_over_midnight_with_one_date_are_not_read_backwards(snowfall):
    assert snowfall("time,snow\n2026-01-10 23:00,2\n2026-01-10 00:00,3", "start=23:00") == [2, 3]


def test_an_unknown_zone(snowfall):
    with pytest.raises(InputError, match="Did you mean 'America/Chicago'"):
        snowfall("time,snow\n16:00,1", "storm.time_zone=America/Chicgo")


def test_measured_speeds_in_another_unit(load, write):
    write("s.csv", "class,time,Speed (mph),deadhead m/s\nmain,16:00,25,10")
    main = load("storm.measured_speeds=s.csv").classes["main"]
    assert (main.service_speed, main.deadhead_speed) == ([40.2336], [36])


@pytest.mark.parametrize(
    "text",
    [
        "timezone,elevation\nGMT,10\n\ntime,snow\n2026-01-10T21:00,1\n2026-01-10T22:00,2",
        "All times UTC\ntime,snow\n21:00,1\n22:00,2",
        "Issued 12:00 UTC\ntime,snow\n16:00,1\n17:00,2",
        "Time (Europe/Oslo),snow\n22:00,1\n23:00,2",
        "time,snow,tz\n13:00,1,Pacific\n14:00,2,Pacific",
        "time,snow\n2026-01-10T21:00:00+00:00/PT1H,1\n2026-01-10T22:00:00+00:00/PT1H,2",
        "Year,Month,Day,Hour,snow\n2026,1,10,16,1\n2026,1,10,17,2",
        "time,snow\n1600,1\n1700,2",
        "time,snow,unit\n16:00,10,mm\n17:00,20,mm",
        "Snowfall in millimetres\ntime,snow\n16:00,10\n17:00,20",
    ],
)
def test_a_zone_or_unit_counts_wherever_it_is_stated(snowfall, caplog, text):
    assert snowfall(text, "storm.time_zone=America/New_York") == [1, 2]
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_a_span_of_hours_is_no_offset_from_utc(snowfall):
    assert snowfall("time,snow\n05:00-06:00,1\n06:00-07:00,<0.1", "start=05:00") == [1, 0]
    assert snowfall("time,snow\n05:00-05:00,1\n06:00-05:00,2", "start=05:00") == [1, 2]


def test_an_unknown_zone_is_named(snowfall, caplog):
    assert snowfall("Time (MSK),snow\n16:00,1") == [1]
    assert "MSK is no known time zone" in caplog.text
