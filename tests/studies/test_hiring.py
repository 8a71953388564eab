"""A season on the star, worked out by hand, with one owned truck.

    storm    count  trucks  hours  truck-hours a season for each truck
    light    10     1       2      20
    medium   4      2       5      20
    heavy    1      4       10     10

The owned truck runs 50 hours at 100: 5,000. The first further truck is needed for 30 hours, and
the next two for 10 each. A contract saves 400 - 200 an hour, so 6,000 on the first and 2,000 on the
others, and costs 3,000. One contract it is.
"""

import openpyxl
import pytest
from support.browser import open_page
from support.studies import write_star

SEASON = {
    "owned_trucks": 1,
    "owned_per_hour": 100,
    "retainer": 3000,
    "hired_per_hour": 200,
    "shortfall_per_hour": 400,
    "storms": {
        "light": {"count": 10, "set": ["classes.plow.service_speed=60"], "hours": 2},
        "medium": {"count": 4, "hours": 5},
        # After the first minute, plowing is at half the speed.
        "heavy": {"count": 1, "snowfall": "heavy", "hours": 10},
    },
}


def test_the_cheapest_contract(tmp_path, command):
    keys = {"period_minutes": 1, "storm": {"slowdown": [[0.001, 0.5]]}, "max_trucks": 1}
    path = write_star(tmp_path, season=SEASON, **keys)
    arguments = ["hire", path, "--out", tmp_path / "out", "--seeds", 1, "--threads", 1]
    found = command(*arguments)
    assert [storm["trucks"] for storm in found["storms"]] == [1, 2, 4]
    assert [each["total"] for each in found["contracts"]] == [25_000, 22_000, 23_000, 24_000]
    assert [each["storms_short"] for each in found["contracts"]] == [5, 1, 1, 0]
    assert (found["contracted"], found["cost"]) == (1, 22_000)
    assert (tmp_path / "out" / "hiring.csv").is_file()

    cheaper = command(*arguments, "--set", "season.retainer=1000")
    assert (cheaper["contracted"], cheaper["cost"]) == (3, 18_000)
    assert "0 runs to do" in cheaper["stderr"]

    sheet = openpyxl.load_workbook(tmp_path / "out" / "comparison.xlsx").worksheets[0]
    assert [cell.value for cell in sheet[5]][-3:] == [18_000, 0, "Least cost"]
    with open_page(tmp_path / "out" / "comparison.html") as page:
        assert page.locator("#advice h2").inner_text() == "Contract 3 trucks"
        assert page.locator("#advice dd").all_inner_texts()[:2] == ["18,000", "7,000"]
        totals = page.locator("#contracts b").all_inner_texts()
        assert totals == ["25,000", "20,000", "19,000", "18,000"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "[season]"),
        ({"season": SEASON | {"storms": {"ice": {"count": 1, "set": ["x=1"]}}}}, "storms.ice"),
    ],
)
def test_a_faulty_season_is_named(tmp_path, command, keys, words):
    path = write_star(tmp_path, **keys)
    assert words in command("hire", path, "--out", tmp_path / "out", status=2)["error"]
