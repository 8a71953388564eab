"""A supervisor's work in Chromium, against the real server.

The town is that of `support.town`, with the two routes of `support.editor.two_routes`. A road takes
2 minutes to serve each way and 1 to drive. One server and one browser do for many steps, since
starting them costs more than all the steps.
"""

import tomllib

import pytest
from support.browser import HOSTILE_NAMES, open_served
from support.editor import (
    PATIENCE_SECONDS,
    click,
    find_street,
    pixel_of,
    running_editor,
    two_routes,
)
from support.networks import lon_lat
from support.planning import run

from snowroute import load_plan

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=PATIENCE_SECONDS * 1000)

TABLET = {"width": 1024, "height": 768}


def expect_minutes(page, *minutes):
    """What the table of all routes shows."""
    cells = page.locator("#routes tbody td:nth-last-child(2)")
    expect(cells).to_have_text([str(each) for each in minutes])


def option(page, route):
    return page.locator("button.option", has_text=route)


def card(page, route):
    return page.locator("#last-edit").get_by_role("group", name=route)


def lasso(page, corners):
    click(page, "Lasso")
    page.mouse.move(*pixel_of(page, *corners[0]))
    page.mouse.down()
    for corner in corners[1:]:
        page.mouse.move(*pixel_of(page, *corner))
    page.mouse.up()


def served(folder):
    """By route: the roads that it serves in the saved plan."""
    legs = load_plan(folder).legs.query("action == 'service'")
    return {route: set(own["road_id"]) for route, own in legs.groupby("route")}


def test_moving_undoing_lassoing_a_kill_and_saving(tmp_path):
    folder = two_routes(tmp_path).with_name("scenario-plan")
    with running_editor(folder) as first, open_served(first.address) as page:
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        expect_minutes(page, 8, 8)

        # Route 1 drives a minute to DE, serves it in four, and drives a minute back.
        page.mouse.click(*pixel_of(page, 500, 1000))
        expect(page.locator("#content h2")).to_have_text("DE Street")
        expect(option(page, "Route 1")).to_contain_text("+6.0 min")
        expect(option(page, "Route 1")).to_contain_text("⚠ Then 14.0 of 12 min")
        expect(option(page, "Route 1")).to_contain_text("All routes +2.0")
        option(page, "Route 1").click()
        expect_minutes(page, "⚠ 14", 4)
        expect(card(page, "Route 1")).to_contain_text("14.0 of 12+6.0")
        expect(card(page, "Route 1")).to_contain_text("2.0 minutes more than the limit of 12")
        expect(card(page, "Route 2")).to_contain_text("4.0 of 12\u22124.0")

        click(page, "↶ Undo")
        expect_minutes(page, 8, 8)
        click(page, "↷ Redo")
        expect_minutes(page, "⚠ 14", 4)
        click(page, "↶ Undo")
        expect_minutes(page, 8, 8)

        # Round AD and BE, of which only AD is served. Route 2 then drives it to get to DE.
        lasso(page, [(-100, 200), (1200, 200), (1200, 800), (-100, 800)])
        expect(page.locator("#content h2")).to_have_text("AD Street")
        option(page, "Route 1").click()
        expect_minutes(page, 12, 6)

        first.kill()
        expect(page.get_by_role("dialog")).to_contain_text("no longer running")
        assert served(folder) == {1: {"AB", "BC"}, 2: {"AD", "DE"}}
        with running_editor(folder) as second:
            page.goto(second.address)
            expect(page.locator("#toast")).to_contain_text("1 edit to save")
            expect_minutes(page, 12, 6)
            click(page, "Save 1 edit")
            expect(page.locator("#save")).to_have_text("Saved")
            expect(page.get_by_text("Earlier plans (1)")).to_be_visible()
    assert served(folder) == {1: {"AB", "BC", "AD"}, 2: {"DE"}}
    status, report = run("check", folder)
    assert status == 0, report


def test_placing_a_yard_giving_a_road_away_planning_and_printing(tmp_path):
    scenario = two_routes(tmp_path, planned=False)
    lines = scenario.read_text(encoding="utf-8").splitlines(keepends=True)
    scenario.write_text("".join(x for x in lines if not x.startswith("depots")), encoding="utf-8")
    own_files = {path: path.read_bytes() for path in (scenario, tmp_path / "roads.geojson")}
    with running_editor(scenario) as editor, open_served(editor.address) as page:
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        expect(page.locator("#content")).to_contain_text("There is no yard yet")
        click(page, "Add a yard")
        page.mouse.click(*pixel_of(page, 2000, 0))
        page.get_by_role("dialog").get_by_label("Name").fill("Salt barn")
        page.get_by_label("Trucks").fill("2")
        click(page, "OK")
        expect(page.locator("#content")).to_contain_text("Salt barn · 2 trucks")

        with page.expect_response("**/api/setup/change*"):  # dragged from C to B
            page.mouse.move(*pixel_of(page, 2000, 0))
            page.mouse.down()
            page.mouse.move(*pixel_of(page, 1000, 0), steps=3)
            page.mouse.up()
        expect(page.locator("body")).to_have_attribute("aria-busy", "false")

        page.mouse.click(*pixel_of(page, 500, 1000))
        click(page, "Not ours")
        expect(page.locator("#toast")).to_contain_text("Marked as not ours")
        click(page, "Done")
        expect(page.locator("#content")).to_contain_text("The 3.0 km in colour")

        click(page, "Plan the routes")
        click(page, "Plan")
        # Three roads both ways, which hang together with the yard.
        expect(page.locator(".figures")).to_contain_text("minutes in all12")

        click(page, "Print the book")
        link = page.get_by_role("link", name="Open the book to print it").get_attribute("href")
        status, book, _ = editor.request("GET", link.partition("?")[0])
        assert (status, book[:5]) == (200, "%PDF-")

    variant = tomllib.loads((tmp_path / "scenario-edited.toml").read_text(encoding="utf-8"))
    yard = variant["depots"]["Salt barn"]
    assert (yard["lon"], yard["lat"]) == pytest.approx(lon_lat(1000, 0), abs=1e-4)
    assert (variant["extends"], yard["trucks"]) == ("scenario.toml", 2)
    assert variant["road_changes"] == {"not-ours": {"ids": ["DE"], "ours": False}}
    assert set.union(*served(tmp_path / "scenario-plan").values()) == {"AB", "BC", "AD"}
    assert {path: path.read_bytes() for path in own_files} == own_files
    assert run("check", tmp_path / "scenario-plan")[0] == 0


def test_by_keyboard_by_touch_with_odd_names_and_in_two_tabs(tmp_path):
    names = dict(zip(("DE", "AB", "BC", "AD", "EF"), HOSTILE_NAMES, strict=True))
    markup = "<img src=x onerror=alert(1)>"
    scenario = two_routes(tmp_path, names, max_route_minutes=60)
    with (
        running_editor(scenario) as editor,
        open_served(editor.address, TABLET, has_touch=True) as page,
    ):
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        page.keyboard.press("/")
        page.keyboard.type(names["DE"])
        page.keyboard.press("Enter")
        expect(page.locator("#content h2")).to_have_text(names["DE"])
        expect(option(page, "Route 1")).to_be_visible()
        for key in ("Tab", "Tab", "Tab", "Enter"):  # past Clear and the route that has it now
            page.keyboard.press(key)
        expect_minutes(page, 14, 4)
        page.keyboard.press("Control+z")
        expect_minutes(page, 8, 8)

        page.evaluate("app.zoomTo(app.plan.pieces)")
        page.locator("[data-tool=path]").first.tap()
        page.touchscreen.tap(*pixel_of(page, 0, 500))
        page.touchscreen.tap(*pixel_of(page, 1500, 0))
        expect(page.locator("#content")).to_contain_text("3 blocks, 3.0 km")
        page.get_by_role("button", name="To a new route").tap()
        page.get_by_role("dialog").get_by_label("Name").fill(markup)
        page.keyboard.press("Enter")
        expect_minutes(page, 0, 6, 12)
        expect(page.locator("#routes tbody tr").last).to_contain_text(markup)
        assert page.locator("#content img").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= TABLET["width"]

        seen = editor.status()["revision"]
        editor.post("routes/edit", edit={"action": "lock", "route": "2"})  # as another tab would
        late = editor.post("routes/step", step="undo", revision=seen)
        assert late["stale"]
        click(page, "Show the latest")
        expect(page.locator("#routes")).to_contain_text("Route 2 locked")

        click(page, "1 Set up")
        page.get_by_text("Which roads are yours?").wait_for()
        find_street(page, names["AB"])
        page.get_by_label("Turn").select_option(label="Heading east: left into BE Street")
        click(page, "Ban it")
        expect(page.locator("#key")).to_contain_text("Banned turn")
        page.keyboard.press("Escape")
        find_street(page, names["EF"])
        click(page, "Only west")
        expect(page.locator("#toast")).to_contain_text("Made one-way")
    variant = tomllib.loads((tmp_path / "scenario-edited.toml").read_text(encoding="utf-8"))
    assert [(t["from_road"], t["to_road"]) for t in variant["turns"]["banned"]] == [("AB", "BE")]
    assert list(variant["road_changes"].values()) == [{"ids": ["EF"], "direction": "backward"}]
