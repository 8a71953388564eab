import csv
import errno
import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from support.browser import HOSTILE_NAMES, PHONE, open_page
from support.networks import CLASSES
from support.studies import write_star

from snowroute.check import check_folder
from snowroute.studies.comparison import report

BASE, HURRIED, IMPOSSIBLE, SMALLER, TODAY = HOSTILE_NAMES


@pytest.fixture(scope="module")
def study(tmp_path_factory, command):
    """The arguments of a finished comparison, its folder, and what it printed."""
    folder = tmp_path_factory.mktemp("Åland study")
    classes = {"=2+2 <i>$x$": CLASSES["plow"]}
    keys = {"classes": classes, "depots": {"<b>yard": "o"}}
    files = [
        write_star(folder / "a", name=BASE, **keys),
        write_star(folder / "b", name=HURRIED, max_route_minutes=41, risk={"spread": 0}, **keys),
        write_star(folder / "c", name=IMPOSSIBLE, max_trucks=1, **keys),
        write_star(folder / "d", "ne", name=SMALLER, **keys),
        write_star(folder / "e", name=TODAY, today={"column": "kind"}, **keys),
    ]
    arguments = ["compare", *files, "--generations", 1, "--seeds", 2, "--threads", 1]
    return arguments, folder / "out", command(*arguments, "--out", folder / "out")


def test_each_scenario_has_its_summary_or_its_reason(study):
    rows = study[2]["scenarios"]
    assert [row["name"] for row in rows] == list(HOSTILE_NAMES)
    assert [row.get("trucks") for row in rows] == [2, 4, None, 1, 1]
    assert [row["chance"] for row in rows] == [None, 1, None, None, None]
    assert not rows[2]["feasible"]
    assert "max_trucks" in rows[2]["reason"]
    assert check_folder(Path(rows[0]["plan"])).ok


def test_rows_that_are_not_like_for_like_are_flagged(study):
    *alike, smaller, today = (row["flags"] for row in study[2]["scenarios"])
    assert alike == [[], [], []]
    assert smaller == ["Serves 40.00 km less than the baseline."]
    assert "longer than max_route_minutes" in today[0]


def test_the_csv_has_differences_and_inert_names(study):
    with (study[1] / "comparison.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == [BASE, HURRIED, IMPOSSIBLE, f"'{SMALLER}", TODAY]
    assert [row["trucks_change"] for row in rows] == ["", "2", "", "-1", "-1"]
    assert float(rows[3]["truck_hours_change"]) == pytest.approx(-80 / 60, abs=1e-3)


def test_the_workbook_holds_no_formula(study):
    book = openpyxl.load_workbook(study[1] / "comparison.xlsx")
    assert [cell.value for cell in book["Scenarios"]["A"]][1:] == list(HOSTILE_NAMES)
    assert [cell.value for cell in book["Differences"]["B"]] == ["Trucks", None, 2, None, -1, -1]
    assert book["Seeds"].max_row == 1 + 5 * 2
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_the_page_works_offline_and_shows_names_as_text(study):
    with open_page(study[1] / "comparison.html") as page:
        rows = page.locator("#scenarios tbody tr")
        for name, text in zip(HOSTILE_NAMES, rows.all_inner_texts(), strict=True):
            assert name in text
        assert "max_trucks" in rows.nth(2).inner_text()
        assert (study[1] / rows.first.locator("a").get_attribute("href")).is_file()
        assert page.evaluate("[...document.images].map((i) => i.naturalWidth > 0)") == [True] * 3
        page.get_by_role("button", name="Trucks").click()
        assert rows.locator(".badge").all_inner_texts() == ["4", "5", "1", "2", "3"]

        tooltips = page.locator(".leaflet-tooltip")
        assert tooltips.all_inner_texts() == ["<b>yard: 2 trucks", "<b>yard: 4 trucks"]
        page.select_option("#right-plan", label=f"4. {SMALLER}")
        page.get_by_text("<b>yard: 1 truck").wait_for()
        page.evaluate("void Snowroute.maps.left.setZoom(14, {animate: false})")
        assert page.evaluate("Snowroute.maps.right.getZoom()") == 14
        page.set_viewport_size(PHONE)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_a_moved_comparison_redoes_only_what_is_damaged(study, command, tmp_path):
    arguments, out, first = study
    shutil.copytree(out, tmp_path / "moved")
    assert "0 runs to do" in command(*arguments, "--out", tmp_path / "moved")["stderr"]
    record = next((tmp_path / "moved" / "runs").glob("x-seed1-*.json"))
    record.write_text('{"format": 2}', encoding="utf-8")
    assert "format 2" in command(*arguments, "--out", tmp_path / "moved", status=2)["error"]
    record.write_text("{", encoding="utf-8")
    again = command(*arguments, "--out", tmp_path / "moved")
    assert "1 run to do; 9 finished earlier" in again["stderr"]
    assert json.loads(record.read_bytes())["format"] == 1
    assert [row["seeds"] for row in again["scenarios"]] == [r["seeds"] for r in first["scenarios"]]


def test_a_comparison_that_cannot_be_written_leaves_the_earlier_one(study, command, monkeypatch):
    def fill_the_disk(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    def contents():
        return {path: path.read_bytes() for path in study[1].iterdir() if path.is_file()}

    before = contents()
    monkeypatch.setattr(report, "write_workbook", fill_the_disk)  # after the page and the CSV
    refusal = command(*study[0], "--seeds", 1, "--out", study[1], status=2)
    assert "disk is full" in refusal["error"]
    assert contents() == before


def test_another_persons_folder_is_left_alone(study, command, tmp_path):
    (tmp_path / "notes.txt").touch()
    assert "did not write" in command(*study[0], "--out", tmp_path, status=2)["error"]
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_bad_input_that_a_run_finds_names_its_scenario(command, tmp_path):
    path = write_star(tmp_path, roads={"name": "nmae"})
    error = command("compare", path, "--out", tmp_path / "out", "--threads", 1, status=2)["error"]
    assert "'Star'" in error
    assert "nmae" in error
