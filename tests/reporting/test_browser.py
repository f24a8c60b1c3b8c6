"""The report as its reader uses it, in Chromium."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium")
MILLBROOK = "@millbrook.inp --link-rate-per-km 0.2 --link-mttr 10"

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@pytest.fixture
def opened(netrel, folder):
    """Open a report offline. Errors, dialogs and requests for anything else fail the test."""
    surprises = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_context(offline=True).new_page()
        address = (folder / "report.html").as_uri()
        page.on("pageerror", lambda error: surprises.append(error))
        page.on("dialog", lambda dialog: (surprises.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == address or surprises.append(request.url))

        def open_report(line):
            assert netrel(f"report {line} -o report.html").status == 0
            page.goto(address)
            page.wait_for_selector("body.drawn")
            return page

        yield open_report
    assert not surprises


def search(page, text):
    page.fill("input", text)
    page.press("input", "Enter")


def width_shown(page):
    left, right = page.evaluate("document.querySelector('.map').layout.xaxis.range")
    return right - left


def test_the_map_finds_zooms_tells_and_prints(opened):
    page = opened(MILLBROOK)
    whole = width_shown(page)
    page.locator(".map .point").last.hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text("a year (exact)")
    search(page, "farm")
    expect(page.locator(".annotation-text")).to_contain_text("node Farm")
    assert width_shown(page) < whole
    search(page, "nowhere")
    expect(page.locator("output")).to_have_text("Nothing has that name.")
    page.click('[data-find^="link"]')
    expect(page.locator(".annotation-text")).to_contain_text("birnbaum")
    assert page.pdf().startswith(b"%PDF")


@pytest.mark.usefixtures("awkward")
def test_names_stay_text_on_the_map(opened):
    page = opened("n.json --service")
    assert "<b>&amp;$x$" in page.locator(".map .textpoint").all_text_contents()
    search(page, "<b>&amp;$x$+")
    expect(page.locator(".annotation-text")).to_contain_text("link <b>&amp;$x$+")


def test_picking_a_link_shows_its_zone_and_all_that_it_cuts_off(opened):
    page = opened("@rbts-bus2.yaml --service")
    expect(page.locator("body")).to_contain_text("waits for repairs and 8.26 min for switching")
    search(page, "S1")
    expect(page.locator("output")).to_contain_text("420 cut off; devices to operate: 4")
    # Links and nodes that are cut off, then those inside, then the devices. A gap follows each.
    gaps = page.evaluate("document.querySelector('.map').data.slice(-5).map(t => t.x.filter(x => x === null).length)")
    assert gaps == [2, 2, 1, 1, 1]
    traces = page.evaluate("document.querySelector('.map').data.length")
    search(page, "")
    assert page.evaluate("document.querySelector('.map').data.length") == traces - 5
