"""Open a page from disk in the system's Chromium, with the network blocked.

    with open_page(folder / "map.html") as page:  # a Playwright page
        page.get_by_role("button", name="Route 1").click()
        page.screenshot(path="map.png")

Leaving the block fails the test if the page logged an error or asked for any other file.
"""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

DESKTOP = {"width": 1366, "height": 800}
PHONE = {"width": 390, "height": 780}
HOSTILE_NAMES = ("</script><b>", "{{5}} {%", "${x}", "=1+1", "Åland & Sons")

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_NO_NETWORK = ("--host-resolver-rules=MAP * ~NOTFOUND", "--disable-quic", "--disable-gpu")


@contextmanager
def open_page(path, viewport=DESKTOP):
    """Yield the loaded page, or skip the test where there is no browser."""
    playwright = pytest.importorskip("playwright.sync_api")
    program = os.environ.get("SNOWROUTE_BROWSER") or next(
        filter(None, map(shutil.which, _BROWSERS)), None
    )
    if not program:
        pytest.skip("no Chromium on PATH; install it, or name one in SNOWROUTE_BROWSER")
    address = Path(path).resolve().as_uri()
    faults = []

    def allow_only_the_page(route):
        if route.request.url == address:
            route.continue_()
        else:
            faults.append(f"asked for {route.request.url}")
            route.abort()

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=_NO_NETWORK)
        page = browser.new_page(viewport=viewport, offline=True)
        page.route("**/*", allow_only_the_page)
        page.on("pageerror", lambda error: faults.append(error.stack or error.message))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        try:
            page.goto(address)
            yield page
        finally:
            browser.close()
            assert not faults, faults
