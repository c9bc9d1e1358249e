"""Open a report in a real browser, offline."""

import shutil
from contextlib import contextmanager

import pytest


@contextmanager
def opened(path):
    """Yield the Playwright page. On leaving, fail if it logged an error, opened a dialog or asked for anything."""
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed.")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium:
        pytest.skip("There is no Chromium on the PATH.")
    address, complaints = path.absolute().as_uri(), []
    with playwright.sync_playwright() as driver, driver.chromium.launch(executable_path=chromium) as browser:
        page = browser.new_page(offline=True, viewport={"width": 1280, "height": 800})
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("dialog", lambda dialog: (complaints.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        page.on("request", lambda request: request.url == address or complaints.append(f"request: {request.url}"))
        page.goto(address)
        assert page.locator(".plot:has(.main-svg)").count() == page.locator(".plot").count(), complaints
        yield page
    assert not complaints, complaints


def pictures(view):
    """What each canvas of a top view shows."""
    return view.locator("canvas").evaluate_all("canvases => canvases.map(canvas => canvas.toDataURL())")


def seek(view, time_s):
    view.locator("input").evaluate("(input, s) => { input.value = s; input.dispatchEvent(new Event('input')) }", time_s)


def assert_plays(page):
    """Every top view on the page, played from its start, moves in every panel."""
    views = page.locator(".top-view").all()
    assert views, "The page has no top view."
    for view in views:
        slider = view.locator("input")
        start_s, end_s = float(slider.get_attribute("min")), float(slider.get_attribute("max"))
        seek(view, start_s)
        before = pictures(view)
        view.get_by_role("button", name="Play").click()
        goal = [slider.element_handle(), start_s + min(0.5, (end_s - start_s) / 2)]
        page.wait_for_function("([slider, time]) => Number(slider.value) > time", arg=goal)
        after = pictures(view)
        seek(view, start_s)
        assert all(one != other for one, other in zip(before, after, strict=True)), "A panel stood still."
