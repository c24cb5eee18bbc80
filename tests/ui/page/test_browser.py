"""A clerk's way through the page, in Chromium. With PICTURES set to a folder, each screen is saved there."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

import emissions_batch
from tests.helpers import PM, ROOT, cutting, emitted, sheet_rows, write_csv

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture
def address(tmp_path):
    command = [sys.executable, "-m", "emissions_batch", "app", tmp_path / "收 表", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT) as server:
        yield next(line.decode().strip() for line in server.stdout if line.startswith(b"http"))
        server.terminate()


@pytest.fixture
def page():
    chromium = shutil.which("chromium")
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(120_000)
        expect.set_options(timeout=120_000)
        yield page


def test_from_an_empty_folder_to_the_results(page, address, tmp_path):
    requested, faults = [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("pageerror", faults.append)

    def picture(name):
        if folder := os.environ.get("PICTURES"):
            page.locator("#folder").evaluate_all("found => found.forEach(path => path.textContent = 'D:\\\\收表')")
            page.screenshot(path=Path(folder, f"page-{name}.png"))

    def click(name, role="button"):
        page.get_by_role(role, name=name).first.click()

    def save():
        with page.expect_download() as download:
            click("保存并下载结果")
        download.value.save_as(tmp_path / "fetched.xlsx")
        return sheet_rows(tmp_path / "fetched.xlsx", "企业一览")[-1][f"{PM}\n排放量(吨)"]

    # Each generates 275 kg. Until it is answered, the unknown facility removes nothing; as a bag filter, 90%.
    rows = [
        cutting(企业名称="示例甲竹业", 颗粒物治理技术="双桶布袋吸尘机", 颗粒物k值=1),
        cutting(企业编号="B", 企业名称="示例乙家具", 颗粒物治理技术="袋式除尘", 颗粒物k值=1),
    ]
    page.goto(address)
    page.locator("input[type=file]").set_input_files(write_csv(tmp_path / "调查表.csv", rows))
    expect(page.get_by_text("已放入 1 个文件")).to_be_visible()
    picture("files")
    click("开始核算")
    picture("progress")
    expect(page.locator("#totals")).to_contain_text("0.550")
    assert save() == pytest.approx(0.3025)

    click("错误与警告", "link")
    picture("findings")
    click("待答问题", "link")
    expect(page.locator("select")).to_have_value("袋式除尘")
    picture("questions")
    page.get_by_label("全选").check()
    click("确认勾选的回答")
    expect(page.locator("#totals")).to_contain_text("0.0550")
    assert save() == pytest.approx(0.055)
    click("已有的回答", "link")
    picture("answered")
    assert emitted(emissions_batch.run(tmp_path / "收 表"), PM) == pytest.approx(55)

    click("结果与比较", "link")
    picture("results")
    click("比较")
    expect(page.get_by_role("row", name=PM)).to_contain_text(re.compile(r"-0\.24[78]"))
    picture("changes")
    click("查询与手册", "link")
    page.get_by_placeholder("2120 喷漆").fill("2120 下料")
    click("查系数")
    expect(page.get_by_role("row", name=PM)).to_contain_text("275")
    picture("look-up")
    page.get_by_placeholder("名称或编号").fill("甲竹")
    click("查企业")
    picture("enterprises")
    page.get_by_role("link", name="A", exact=True).click()
    expect(page.get_by_text("对照表.xlsx").first).to_be_visible()
    picture("working")

    click("收表与核算", "link")
    page.get_by_placeholder("0 到 1").fill("85")
    click("开始核算")
    expect(page.get_by_text("k 应是 0 到 1 之间的数")).to_be_visible()
    picture("failed")
    click("返回")
    click("试用示例")
    expect(page.get_by_text("这是虚构的示例")).to_be_visible()
    picture("totals")
    click("English")
    expect(page.get_by_role("heading", name="Totals (t)")).to_be_visible()
    picture("english")
    assert (faults, [url for url in requested if not url.startswith(address.partition("?")[0])]) == ([], [])
