import re

import pytest
import shapely
from support.browser import HOSTILE_NAMES, PHONE, open_page
from support.networks import lon_lat
from support.town import make_town

from snowroute.reports import write_map
from snowroute.reports.colours import PALETTE
from snowroute.reports.polylines import encode_lines

# The colour drawn some pixels to the south of a place, or null where there is none.
COLOUR_AT = """([lon, lat, south]) => {
  const { sheet } = app.painter;
  const [x, y] = sheet.pixel(Plan.project([lat, lon]));
  const [...rgba] = sheet.context.getImageData(x, y + south, 1, 1).data;
  const hex = rgba.slice(0, 3).map((value) => value.toString(16).padStart(2, "0")).join("");
  return rgba[3] === 255 ? `#${hex}` : null;
}"""


@pytest.fixture(scope="class")
def opened(saved):
    with open_page(saved / "map.html") as page:
        yield page


@pytest.fixture
def page(opened):
    opened.reload()
    return opened


def colour_at(page, x, y, south):
    page.evaluate("new Promise(requestAnimationFrame)")
    return page.evaluate(COLOUR_AT, [*lon_lat(x, y), south])


def pick(page, name):
    page.locator("#routes").get_by_role("button", name=name).click()


class TestOnADesktop:
    def test_it_names_its_scenario_units_and_credit_and_what_is_missing(self, page):
        assert page.inner_text("h1") == "Åland <i>{{7}}"
        assert "kilometres" in page.inner_text("footer")
        assert "© Town & Country" in page.inner_text("footer")
        assert "no one-ways" in page.inner_text("#overview")
        page.click("#unserved summary")
        assert page.inner_text("#unserved li") == "Far Lane 1.0 km\ntoo far"

    def test_the_list_sorts(self, page):
        page.get_by_role("button", name="Minutes").click()
        assert page.locator("#routes tbody button").all_inner_texts() == ["Route 2", "Route 1"]
        page.get_by_role("button", name="Minutes").click()
        assert page.locator("#routes tbody button").all_inner_texts() == ["Route 1", "Route 2"]

    def test_picking_a_route_lists_its_directions_and_dims_the_rest(self, page):
        assert colour_at(page, 1850, 0, 2) == PALETTE[0]
        pick(page, "Route 2")
        roads = page.locator("#directions b").all_inner_texts()
        assert roads == [
            "=1+1",
            "BE Street",
            "</script><b>",
            "Åland & Sons",
            "${x}",
            "=1+1",
            "east",
        ]
        assert colour_at(page, 1850, 0, 2) is None

    def test_picking_a_step_zooms_to_it(self, page):
        pick(page, "Route 1")
        zoom = page.evaluate("app.map.getZoom()")
        page.locator("#directions button").nth(2).click()
        assert page.evaluate("app.map.getZoom()") > zoom
        in_view = "([lon, lat]) => app.map.getBounds().contains([lat, lon])"
        assert [page.evaluate(in_view, lon_lat(x, 0)) for x in (0, 2000)] == [False, True]

    def test_the_slider_shows_what_is_cleared_on_which_side(self, page):
        page.fill("#time", "2")  # each truck has served one kilometre of the eight
        assert page.inner_text("#progress") == "16:02 · 25% done"
        assert colour_at(page, 850, 0, 2) == PALETTE[0]  # eastbound, so on the south side
        assert colour_at(page, 850, 0, -2) is None
        assert colour_at(page, 1850, 0, 2) is None

    def test_play_moves_the_clock(self, page):
        page.get_by_role("button", name="Play").click()
        page.wait_for_function("document.getElementById('time').value === '1'")
        page.get_by_role("button", name="Pause").click()
        assert page.inner_text("#progress").startswith("16:0")

    def test_colouring_by_time_and_class(self, page):
        page.select_option("#colour-by", "time")
        assert page.locator("#colour-key li").all_inner_texts()[::4] == ["by 16:05", "by 16:25"]
        assert colour_at(page, 850, 0, 2) != colour_at(page, 850, 0, -2)
        page.select_option("#colour-by", "class")
        assert page.inner_text("#colour-key") == "main, by 16:23"

    def test_the_search_says_who_plows_a_street_and_when(self, page):
        page.fill("#road-search", "aland")
        assert page.inner_text("#results li") == "Åland & Sons\nRoute 2 from east, 16:04 to 16:06"
        page.fill("#road-search", "far")
        assert "Unserved: too far" in page.inner_text("#results")
        page.fill("#road-search", "nowhere")
        assert page.inner_text("#results").strip() == "No road has that name."

    def test_hostile_names_stay_text(self, page):
        for name in HOSTILE_NAMES:
            page.fill("#road-search", name)
            assert page.locator("#results li > button").first.inner_text() == name

    def test_a_click_on_a_road_or_a_store_tells_about_it(self, page):
        spot = page.evaluate("([x, y]) => app.map.latLngToContainerPoint([y, x])", lon_lat(500, 0))
        page.locator(".map").click(position=spot)
        assert page.inner_text(".leaflet-popup-content b") == "</script><b>"
        page.get_by_title("shed").click()
        page.get_by_text("Route 1 reloads at 16:04").wait_for()

    def test_the_keyboard_alone_will_do(self, page):
        page.locator("#routes tbody button").first.focus()
        for key in ("Enter", "Tab", "Tab", "ArrowDown"):
            page.keyboard.press(key)
        assert page.inner_text("#directions [aria-current] b") == "{{5}} {%"
        page.keyboard.press("Escape")
        assert page.inner_text(":focus") == "Route 1"

    def test_it_prints_on_one_page(self, page):
        pick(page, "Route 1")
        assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 1


def test_it_fits_a_phone_and_traffic_may_keep_left(tmp_path):
    town = make_town(tmp_path, turns={"drive_on": "left"})
    write_map(town.plan("A=B-E-D-A"), tmp_path / "map.html")
    with open_page(tmp_path / "map.html", PHONE) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        assert page.locator(".map").bounding_box()["height"] > 300
        pick(page, "Route 1")
        assert [colour_at(page, 850, 0, side) for side in (-2, 2)] == [PALETTE[0], None]


def test_a_plan_with_no_routes_still_has_a_map(tmp_path):
    write_map(make_town(tmp_path).plan(unserved=["AB"]), tmp_path / "map.html")
    with open_page(tmp_path / "map.html") as page:
        assert page.inner_text("#unserved summary") == "Unserved roads (1)"


def test_the_same_plan_gives_the_same_page(plan, saved, tmp_path):
    write_map(plan, tmp_path / "map.html")
    assert (tmp_path / "map.html").read_bytes() == (saved / "map.html").read_bytes()


def test_polylines_match_the_formats_own_example():
    line = shapely.LineString([(-120.2, 38.5), (-120.95, 40.7), (-126.453, 43.252)])
    assert encode_lines([line, line]) == ["_p~iF~ps|U_ulLnnqC_mqNvxq`@"] * 2


def test_a_move_to_review_opens_its_route_at_its_step(tmp_path):
    town = make_town(tmp_path, roads={"AB": {"lanes": 4}})
    write_map(town.plan("A=B=A"), tmp_path / "map.html")
    with open_page(tmp_path / "map.html") as page:
        page.click("#review > summary")
        assert "Route 1, step 2" in page.inner_text("#review li")
        page.click("#review li button")
        assert "U-turn" in page.inner_text("#directions [aria-current]")
        assert page.locator(".review-ring").count() == 1
