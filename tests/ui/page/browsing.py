"""The page in Chromium. With PICTURES set to a folder, `picture` saves a screen there."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

from tests.helpers import ROOT

OPEN = ".task:not(.settled):not(:has(.call))"


@contextmanager
def serving(folder, *options):
    command = [sys.executable, "-m", "emissions_batch", "app", folder, "--no-browser", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT) as server:
        try:
            yield next(line.decode().strip() for line in server.stdout if line.startswith(b"http"))
        finally:
            server.terminate()


def picture(page, name):
    if folder := os.environ.get("PICTURES"):
        page.screenshot(path=Path(folder, f"page-{name}.png"))


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def drop(page, paths):
    page.locator("input[type=file]").set_input_files(paths)
    expect(page.get_by_text(f"已放入 {len(paths)} 个文件")).to_be_visible()
    expect(page.get_by_text("已是最新")).to_be_visible()


def fetch(page, button, folder):
    with page.expect_download() as download:
        press(page, button)
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path
