"""A report in headless Chromium, with a note of every error and every request."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, _NAMES)), None)

_QUIET = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET)


@contextmanager
def opened(browser, path, width=1100):
    """The page, and a list of all that it did wrong."""
    page, faults = browser.new_page(viewport={"width": width, "height": 900}), []

    def requested(request):
        if not request.url.startswith(("data:", path.as_uri())):
            faults.append(f"request for {request.url}")

    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", requested)
    page.goto(path.as_uri())
    try:
        yield page, faults
    finally:
        page.close()
