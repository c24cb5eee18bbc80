"""A clerk's way through the page, in Chromium."""

import re
from zipfile import ZipFile

import openpyxl
import pytest
from playwright.sync_api import expect

import emissions_batch
from tests.helpers import PM, cutting, emitted, fill_in, write_csv
from tests.ui.page.browsing import OPEN, drop, fetch, follow, picture, press, serving


def report_of(path):
    """The title of the first sheet, and the tonnes of particulate in the month and in the month before."""
    rows = [
        [cell for cell in row if cell is not None] for row in openpyxl.load_workbook(path, data_only=True).active.values
    ]
    return rows[0][0], next(row[1:3] for row in rows if row[:1] == [PM])


def test_a_county_through_two_months(page, tmp_path):
    """Six factories cut 1,000 m³ a month behind a bag filter, which leaves 27.5 kg each."""
    folder, names = tmp_path / "收 表", [f"示例{name}竹业" for name in "甲乙丙丁戊己"]
    sites = [{"企业编号": f"E{n}", "企业名称": name, "行政区划代码": "440606"} for n, name in enumerate(names)]
    roster = write_csv(tmp_path / "名录.csv", [site | {"乡镇": "东湖镇", "报送频次": "月"} for site in sites])

    def form(name, site, **more):
        row = cutting(**site, 统计期="2026-01", 颗粒物治理技术="袋式除尘", 颗粒物k值=1)
        return write_csv(tmp_path / f"{name}.csv", [row | more])

    with serving(folder) as address:
        page.goto(address)
        follow(page, "设置")
        page.get_by_label("编制单位").fill("示例分局")
        press(page, "保存设置")
        stranger = form("邻县的表", {"企业编号": "X", "企业名称": "邻县厂", "行政区划代码": "440605"})
        january = [form(site["企业名称"], site) for site in sites[:-1]] + [form("无日期", sites[-1], 统计期="")]
        drop(page, [roster, stranger, *january])
        expect(page.get_by_role("row", name="名录.csv")).to_contain_text("企业名录")
        page.get_by_role("row", name="邻县的表").get_by_role("button", name="移出").click()
        page.get_by_label("勾选的表属于").fill("2026-01")
        press(page, "记为这一期")
        expect(page.get_by_role("row", name="无日期.csv")).to_contain_text("2026-01")
        follow(page, "本月")
        expect(page.get_by_text("已报 6 / 6 家")).to_be_visible()
        title, figures = report_of(fetch(page, "保存并下载结果", tmp_path))
        assert ("顺德区2026年1月" in title.replace(" ", ""), figures[0]) == (True, pytest.approx(0.165))
        assert fetch(page, "上报2026年1月", tmp_path).name == "顺德区 2026-01 上报.zip"
        expect(page.locator("section.done", has_text="4. 上报")).to_contain_text("2026年1月已于")
        ZipFile(fetch(page, "下载2026年2月的表", tmp_path)).extractall(tmp_path / "sent")

    # 甲 is a thousand times out, and 乙 sends January's form again with new figures and the old date.
    february = [next((tmp_path / "sent").rglob(f"*{name}*")) for name in names]
    for path, amount in zip(february, (900_000, 900, 900, 900, 900, 900), strict=True):
        fill_in(path, {"原料用量": amount, "颗粒物k值": 1})
    february[1] = form("乙竹业新表", sites[1], 原料用量=1100)

    with serving(folder) as address:
        page.goto(address)
        drop(page, february)
        follow(page, "待办")
        expect(page.locator(OPEN)).to_have_count(2)
        expect(page.locator(OPEN).first).to_contain_text(names[0])
        page.keyboard.press("1")  # takes the suggested 900
        expect(page.locator(OPEN)).to_have_count(1)
        expect(page.locator(f"{OPEN} td.warning")).to_have_text(["1100", "1000"])
        page.keyboard.press("2")  # the first of the two forms is for February
        expect(page.get_by_text("没有待办事项")).to_be_visible()
        expect(page.locator("#totals")).to_contain_text("0.154")

        follow(page, "企业")
        page.get_by_role("row", name=names[2]).get_by_role("link", name="0.024").click()
        press(page, "原料用量")
        page.get_by_label("改为").fill("1300")
        page.get_by_label("原因").fill("电话核实")
        press(page, "更正")
        expect(page.get_by_role("row", name=re.compile("电话核实.*撤回"))).to_contain_text("1300")

        follow(page, "本月")
        expect(page.get_by_text("已是最新")).to_be_visible()
        results = fetch(page, "保存并下载结果", tmp_path)
        assert results.name == "顺德区 2026-02 结果.xlsx"
        assert report_of(results)[1] == pytest.approx([(4 * 900 + 1100 + 1300) * 0.0275 / 1000, 0.165])
        assert "示例分局" in str(list(openpyxl.load_workbook(results).active.values))
        follow(page, "结果")
        expect(page.get_by_role("row", name="2026-01 上报.zip")).to_contain_text("颗粒物 0.165")
        expect(page.get_by_label("原来的")).to_have_value(re.compile("2026-01"))
        press(page, "比较")
        expect(page.get_by_role("row", name=PM).first).to_contain_text("0.165")

    assert emitted(emissions_batch.run(folder), PM) == pytest.approx(330)
    assert [path.name for path in folder.rglob("邻县*")] == ["邻县的表.csv"]


def test_the_examples_slips_are_found_and_settled(page, tmp_path):
    with serving(tmp_path) as address:
        page.goto(address)
        press(page, "试用示例")
        expect(page.get_by_text("已报 17 / 20 家")).to_be_visible()
        picture(page, "home")
        follow(page, "企业")
        picture(page, "grid")
        follow(page, "示例青禾竹藤家具厂")
        picture(page, "enterprise")
        follow(page, "文件")
        picture(page, "files")
        page.get_by_label("勾选的表属于").fill("2026-03")
        press(page, "记为这一期")
        expect(page.get_by_text("已是最新")).to_be_visible()
        follow(page, "待办")
        picture(page, "queue")
        for left in (4, 3, 2, 1):
            expect(page.locator(OPEN)).to_have_count(left)
            page.keyboard.press("1")
        expect(page.get_by_text("没有待办事项")).to_be_visible()
        expect(page.get_by_text("已是最新")).to_be_visible()
        expect(page.locator(".task:has(.call)")).to_have_count(10)
        follow(page, "总量")
        expect(page.get_by_text("缺报企业 (2)")).to_be_visible()
        picture(page, "totals")
        press(page, "English")
        expect(page.get_by_role("heading", name="Totals (t)")).to_be_visible()
        press(page, "Back to my folder")
        expect(page.get_by_role("button", name="Try the example")).to_be_visible()
    assert [path.name for path in tmp_path.iterdir()] == [".emissions-batch"]


@pytest.fixture
def three_doubts(tmp_path):
    """Each factory hedges its amount. Cutting makes 0.275 kg of particulate per m³."""
    for who, amount in zip("ABC", (3000, 2000, 1000), strict=True):
        write_csv(
            tmp_path / f"{who}.csv",
            [cutting(企业编号=who, 企业名称=f"{who}厂", 统计期="2026-03", 原料用量=f"约{amount}")],
        )
    with serving(tmp_path) as address:
        yield address.replace("/?", "/queue?")


def decided(folder):
    return emissions_batch.run(folder).corrections[["enterprise_id", "action", "corrected"]].to_numpy().tolist()


def test_one_click_is_one_decision_and_can_be_undone(page, tmp_path, three_doubts):
    page.add_init_script("delete SubmitEvent.prototype.submitter")  # as before Chromium 81
    page.goto(three_doubts)
    first, second = (page.locator(".task", has_text=f"{who}厂") for who in "AB")
    box = first.get_by_role("button", name="这一行不计入").bounding_box()
    before = second.bounding_box()
    for count in (1, 2):
        page.mouse.move(box["x"] + 20, box["y"] + 10)
        page.mouse.down(click_count=count), page.mouse.up(click_count=count)
        expect(first).to_contain_text("已记为不计入")
    assert second.bounding_box() == before
    expect(page.get_by_text("已是最新")).to_be_visible()
    expect(page.locator(".task").first).to_contain_text("已记为不计入")
    assert decided(tmp_path) == [["A", "left_out", "不计入"]]

    press(page, "撤回")
    expect(page.locator(OPEN)).to_have_count(3)
    expect(page.get_by_text("已是最新")).to_be_visible()
    assert decided(tmp_path) == []
    first.get_by_label("改为").fill("")
    first.get_by_role("button", name="更正").click()
    expect(first).to_contain_text("请填写要改成什么")


def test_without_script_files_are_put_in_and_tasks_settled(page, tmp_path, three_doubts):
    page.goto(three_doubts)
    expect(page.locator(OPEN)).to_have_count(3)
    plain = page.context.browser.new_page(java_script_enabled=False)
    plain.goto(three_doubts)
    plain.locator(".task", has_text="B厂").get_by_role("button", name="更正").click()
    assert decided(tmp_path) == [["B", "corrected", "2000"]]
    follow(plain, "文件")
    plain.locator("input[type=file]").set_input_files({"name": "说明.txt", "mimeType": "text/plain", "buffer": b"x"})
    press(plain, "放入所选的文件")
    expect(plain.get_by_text("已放入 1 个文件")).to_be_visible()
