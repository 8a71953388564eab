import pytest

from snowroute.transit.trip_table import read_trip_table


@pytest.mark.parametrize(
    ("departures", "query"),
    [
        (["10:20 PM", "11:00 PM", "12:05 AM"], "row 4: a trip at 00:05"),
        (["21:00", "0:05", "1:05", "6:00"], "row 3, 4: a trip at 00:05"),
        (["0:05", "6:00", "12:00", "23:30"], "row 2: a trip at 00:05"),
        (["23:00", "24:05"], ""),
        (["6:00", "23:00", "5:30", "22:00"], ""),  # one route after another
        ([f"{hour}:05" for hour in range(24)], ""),  # round the clock
    ],
)
def test_a_time_in_the_small_hours_is_queried(tmp_path, caplog, departures, query):
    rows = [f"A,{time},B,26:00" for time in departures]
    (tmp_path / "t.csv").write_text("\n".join(["from,depart,to,arrive", *rows]))
    read_trip_table(tmp_path / "t.csv")
    assert query in caplog.text
    assert ("write 24:05" in caplog.text) == bool(query) == bool(caplog.text)


def test_a_tolerance_in_seconds_and_an_unused_column(tmp_path, caplog):
    text = "from,Departure (hh:mm),to,arrive,Tolerance (s),Day\nA,6:00,B,7:00,90,Sunday"
    (tmp_path / "t.csv").write_text(text)
    assert read_trip_table(tmp_path / "t.csv").tolerances == {"row 2": (90, 90)}
    assert "'Day' is not used" in caplog.text
