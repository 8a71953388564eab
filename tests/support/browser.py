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
from urllib.parse import urlsplit

import pytest

DESKTOP = {"width": 1366, "height": 800}
PHONE = {"width": 390, "height": 780}
HOSTILE_NAMES = ("</script><b>", "{{5}} {%", "${x}", "=1+1", "Åland & Sons")

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_NO_NETWORK = (
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-quic",
    "--disable-gpu",
)


@contextmanager
def open_page(path, viewport=DESKTOP):
    """Yield the loaded page, or skip the test where there is no browser."""
    address = Path(path).resolve().as_uri()
    with _opened(
        address, lambda sent: sent.url == address, viewport=viewport, offline=True
    ) as page:
        yield page


@contextmanager
def open_served(address, viewport=DESKTOP, **options):
    """As `open_page`, for a page on a loopback server. It may ask only where it came from."""

    def is_own(request):
        home = request.url if request.is_navigation_request() else request.frame.url
        return urlsplit(request.url).netloc == f"127.0.0.1:{urlsplit(home).port}"

    with _opened(address, is_own, viewport=viewport, **options) as page:
        yield page


@contextmanager
def _opened(address, is_allowed, **options):
    playwright = pytest.importorskip("playwright.sync_api")
    program = os.environ.get("SNOWROUTE_BROWSER") or next(
        filter(None, map(shutil.which, _BROWSERS)), None
    )
    if not program:
        pytest.skip("no Chromium on PATH; install it, or name one in SNOWROUTE_BROWSER")
    faults = []

    def allow_only_the_page(route):
        if is_allowed(route.request):
            route.continue_()
        else:
            faults.append(f"asked for {route.request.url}")
            route.abort()

    def note_error(line):
        # The browser logs each refusal of the editor's server, which the page then shows.
        if line.type == "error" and "/api/" not in line.location.get("url", ""):
            faults.append(line.text)

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=_NO_NETWORK)
        context = browser.new_context(**options)
        context.route("**/*", allow_only_the_page)
        context.on(
            "weberror", lambda event: faults.append(event.error.stack or event.error.message)
        )
        context.on("console", note_error)
        page = context.new_page()
        try:
            page.goto(address)
            yield page
        finally:
            browser.close()
            assert not faults, faults
