import re

import numpy as np
import pypdfium2
import pytest
from PIL import Image
from support.browser import HOSTILE_NAMES
from support.editor import two_routes
from support.town import make_town

from snowroute import edit_plan, export_plan
from snowroute.plans.store import write_plan
from snowroute.reports.book.lines import shifted
from snowroute.reports.book.paper import Style
from snowroute.reports.book.table import PrintedColumn, PrintedRow, PrintedTable


def pages(path):
    with pypdfium2.PdfDocument(path) as book:
        return [page.get_textpage().get_text_bounded() for page in book]


def book_of(plan, folder):
    write_plan(plan, folder)
    return pages(*export_plan(folder))


def test_the_book_has_an_overview_and_then_each_routes_map_and_directions(folder):
    (path,) = export_plan(folder, "pdf")
    text = pages(path)
    assert [re.match(r"(All routes|Route \d) (\w+)", page).groups() for page in text] == [
        ("All routes", "Overview"),
        ("All routes", "List"),
        ("All routes", "Unserved"),
        ("All routes", "For"),
        *((f"Route {number}", sheet) for number in "12" for sheet in ("Map", "Directions")),
    ]
    assert all("no one-ways" in text[page] for page in (0, 4, 6))
    assert "Route 2 east 1 16:00 16:10 4.0 km 2.0 km 400 kg 7" in text[1]
    assert "Far Lane too far 1.0 km" in text[2]
    assert "Stop for 15 min shed Reload 16:04" in text[5]
    assert "Turn left BE Street Drive 1.0 km 16:02" in text[7]
    assert "Salt 100 1.0 km" in text[5]
    assert "salt rates in kg/lane-km" in text[5]
    for page in text:
        assert all(words in page for words in ("Åland <i>{{7}}", "kilometres", "© Town & Country"))
    for name in HOSTILE_NAMES:
        assert name in text[4] + text[6]
        assert name in text[5] + text[7]
    with pypdfium2.PdfDocument(path) as book:
        assert [mark.get_title() for mark in book.get_toc()] == ["All routes", "Route 1", "Route 2"]


@pytest.mark.parametrize(("paper", "size"), [(None, (595, 842)), ("Letter", (612, 792))])
def test_paper_sizes(folder, paper, size):
    with pypdfium2.PdfDocument(*export_plan(folder, paper=paper)) as book:
        assert book[0].get_size() == pytest.approx(size, abs=0.5)


@pytest.mark.parametrize(
    ("choice", "name"),
    [({"route": 2}, "route-book-route-2.pdf"), ({"depot": "East"}, "route-book-depot-east.pdf")],
)
def test_one_route_or_depot_alone(folder, choice, name):
    (path,) = export_plan(folder, **choice)
    assert path == folder / "exports" / name
    assert [page[:7] for page in pages(path)] == ["Route 2"] * 2


def test_dense_streets_have_a_map_of_their_own_with_every_step_numbered(sketch, tmp_path):
    """Six cul-de-sacs, 70 m apart, at the end of a road of 12 km."""
    spine, ends = "BCDEFG", "UVWXYZ"
    junctions = {"A": (-12000, 0)}
    roads, route = {}, "A"
    for index, (before, corner, end) in enumerate(zip("A" + spine, spine, ends, strict=False)):
        junctions |= {corner: (70 * index, 0), end: (70 * index, 90)}
        roads |= {before + corner: "Long Rd", corner + end: f"{end} Court"}
        route += f"={corner}={end}={corner}"
    town = sketch(junctions, roads)
    text = book_of(town.plan(route + "-F-E-D-C-B-A"), tmp_path)
    (sheet,) = (page for page in text if "Steps 1 to" in page)
    assert "100 m" in sheet or "50 m" in sheet  # the scale bar
    for step in re.findall(r"^(\d+) \W ", sheet, re.MULTILINE):
        assert sheet.split().count(step) >= 2  # in the table and on the map
    assert all(f"{end} Court" in sheet for end in ends)


def test_long_directions_run_over_sheets_and_lose_no_step(tmp_path):
    town = make_town(tmp_path / "town")
    text = book_of(town.plan("A" + "=B-A" * 45), tmp_path)
    sheets = [page for page in text if page.startswith("Route 1 Steps")]
    steps = [re.findall(r"^(\d+) \W ", page, re.MULTILINE) for page in sheets]
    assert [int(step) for own in steps for step in own] == list(range(1, 92))
    for page, own in zip(sheets, steps, strict=True):
        assert f"Steps {own[0]} to {own[-1]}" in page


def test_the_book_lists_the_moves_to_review(tmp_path):
    town = make_town(tmp_path / "town", roads={"AB": {"lanes": 4}})
    (page,) = (page for page in book_of(town.plan("A=B=A"), tmp_path) if "For review" in page)
    assert "U-turns on main roads 1" in page
    assert "U-turn on a main road Route 1 2 AB Street 00:02" in page


def test_a_long_name_heads_each_sheet_in_full(tmp_path):
    town, name = make_town(tmp_path / "town"), "Plow_and_Salt_1_SE_Echelon_Directionality"
    *_, drawn, listed = book_of(town.plan(town.route("A=B=A", name=name)), tmp_path)
    spoken = name.replace("_", " ")
    assert drawn.startswith(spoken)
    assert listed.startswith(spoken)
    assert len(export_plan(tmp_path, "gpx", route=spoken)) == 1


def test_accents_print_and_letters_that_the_font_lacks_are_named(tmp_path, caplog):
    names = {"AB": {"name": "Łódź Nguyễn Улица"}, "BC": {"name": "雪 Road"}}
    text = book_of(make_town(tmp_path / "town", names).plan("A=B=C=B=A"), tmp_path)
    assert "Łódź Nguyễn Улица" in text[-1]
    assert "lacks the letters 雪," in caplog.text


def test_pictures_show_the_routes(folder):
    files = export_plan(folder, "png")
    assert [path.name for path in files] == ["overview.png", "route-01.png", "route-02.png"]
    with Image.open(files[0]) as picture:
        colours = {colour for _, colour in picture.convert("RGB").getcolors(10**6)}
    assert {(0x00, 0x72, 0xB2), (0xE6, 0x9F, 0x00)} <= colours


def test_a_line_is_shifted_to_its_right_through_a_corner_and_a_u_turn():
    line = np.array([(0, 0), (10, 0), (10, 10), (10, 5)], dtype=float)
    expected = [(0, -1), (11, -1), (11, 10), (9, 10), (9, 5)]
    assert shifted(line, 1) == pytest.approx(np.array(expected))


def test_long_text_wraps_and_loses_nothing():
    style, text = Style(10), "Upper Donaudampfschifffahrtsgesellschaft Road"
    lines = style.wrapped(text, 80)
    assert all(style.width(line) <= 80 for line in lines)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")


def test_a_breach_is_on_the_overview_and_on_its_own_routes_sheet_alone(tmp_path):
    folder = two_routes(tmp_path).with_name("scenario-plan")
    edit_plan(folder, [{"action": "move", "road": "DE", "route": "1"}], folder)
    told = [page for page in pages(*export_plan(folder)) if "max_route_minutes: route 1" in page]
    assert [re.match(r"All routes|Route \d", page)[0] for page in told] == ["All routes", "Route 1"]


def test_the_word_for_a_steps_work_is_never_broken():
    columns = [PrintedColumn("Do", 1, stressed=True, whole=True), PrintedColumn("Road", 30)]
    rows = [PrintedRow([work, "Elm St"], shaded=True) for work in ("", "Salt", "Reload")]
    assert len(set(PrintedTable(columns, rows, 500).heights[:-1])) == 1


def test_a_figure_is_never_broken_over_two_lines():
    columns = [PrintedColumn("Step", 1, "right"), PrintedColumn("Road", 30)]
    rows = [PrintedRow([step, "Elm St"]) for step in ("9", "1024", "00:20 +1")]
    assert len(set(PrintedTable(columns, rows, 500).heights[:-1])) == 1
