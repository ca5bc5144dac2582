"""Headless Chromium, for tests of the report and the console."""

import contextlib
import os
import shutil

import pytest


@contextlib.contextmanager
def chromium():
    """A WebDriver that can reach only 127.0.0.1. Skips the test where there is no browser."""
    webdriver = pytest.importorskip("selenium.webdriver", reason="selenium is not installed")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("chromium and chromedriver are not on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in (
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--window-size=1400,1000",
    ):
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium will not start as root without it.
    with webdriver.Chrome(options=options, service=webdriver.ChromeService(driver)) as browser:
        yield browser


def open_research(browser, page):
    """The researcher's view of a report's file, which lies one step behind the shift report."""
    browser.get(page.as_uri())
    browser.find_element("id", "to-research").click()
    browser.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
