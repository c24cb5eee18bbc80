import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.ui.page.clerk import Clerk

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture
def clerk(tmp_path):
    return Clerk(tmp_path / "folder")


@pytest.fixture
def page():
    chromium = shutil.which("chromium")
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(60_000)
        expect.set_options(timeout=60_000)
        requested, faults = [], []
        page.on("request", lambda request: requested.append(request.url))
        page.on("pageerror", faults.append)
        yield page
        assert (faults, [url for url in requested if "://127.0.0.1:" not in url]) == ([], [])
