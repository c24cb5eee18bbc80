"""A clerk who does things twice, out of order and by mistake, in Chromium. A plain form makes 0.275 t."""

import pytest
from playwright.sync_api import expect

import emissions_batch
from tests.books import FILTER, form, roster, settings
from tests.coefficients.reading.test_added_tables import brick
from tests.helpers import PM, cutting, emitted, spraying, write_csv
from tests.ui.page.browsing import OPEN, drop, follow, press, serving
from tests.ui.page.test_second_ones import table


@pytest.fixture
def folder(tmp_path):
    for who in "ABC":
        form(tmp_path / "2026", who, "2026-03")
    return tmp_path / "2026"


def up_to_date(page):
    expect(page.get_by_text("已是最新")).to_be_visible()


def see(page, words):
    expect(page.get_by_text(words).first).to_be_visible()


def drag(page, target, *paths):
    """As from the file manager: only the browser's own protocol can drop a folder."""
    box, session = target.bounding_box(), page.context.new_cdp_session(page)
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": box["x"] + 20, "y": box["y"] + 10, "data": data})


def test_practice_in_one_tab_and_work_in_another_do_not_mix(page, folder, tmp_path):
    with serving(folder) as address:
        page.goto(address)
        up_to_date(page)
        practice = page.context.browser.new_page()
        practice.goto(address)
        press(practice, "试用示例")
        see(practice, "已报 17 / 20 家")
        page.reload()
        see(page, "已报 3 / 3 家")
        drop(page, [form(tmp_path, "D", "2026-03")])
        drop(practice, [form(tmp_path, "练习", "2026-03")])
        follow(practice, "设置"), press(practice, "保存设置")
        see(practice, "这是虚构的示例")
        press(practice, "回到我的文件夹")
        see(practice, "已报 4 / 4 家")
        practice.go_back()
        see(practice, "这是虚构的示例")
    assert sorted(path.name for path in folder.iterdir()) == [".emissions-batch", "2026-03", "D.csv"]


def test_a_folder_is_dropped_or_chosen_and_a_wrong_drop_says_where_it_belongs(page, folder, tmp_path):
    for number in range(110):
        form(tmp_path / "东湖镇", f"E{number}", "2026-03")
    late = form(tmp_path / "西岭镇", "F", "2026-03")
    with serving(folder) as address:
        page.goto(address)
        up_to_date(page)
        drag(page, page.get_by_role("heading", name="3. 核实"), late)
        see(page, "请拖到虚线框里")
        drag(page, page.locator(".drop"), tmp_path / "东湖镇")
        see(page, "已放入 110 个文件")
        see(page, "东湖镇/2026-03/E0.csv")
        follow(page, "结果")
        drag(page, page.locator(".drop").first, late)
        see(page, "请拖到“文件”页")
        follow(page, "文件")
        with page.expect_file_chooser() as chooser:
            press(page, "选择文件夹")
        chooser.value.set_files(tmp_path / "西岭镇")
        see(page, "西岭镇/2026-03/F.csv")
    assert emitted(emissions_batch.run(folder), PM) == pytest.approx(114 * 275)


def test_a_second_roster_and_a_mended_handbook_replace_the_first(page, folder, tmp_path):
    roster(folder, *"ABCDEF"), write_csv(folder / "D.csv", [brick(企业编号="D", 企业名称="示例D厂", 统计期="2026-03")])
    with serving(folder) as address:
        page.goto(address)
        see(page, "已报 4 / 6 家")
        drop(page, [roster(tmp_path, *"ABCDG")])
        follow(page, "系数")
        for coefficient, said in ((20, "已添加"), (40, "系数表已更换")):
            page.locator("input[type=file]").set_input_files(table(tmp_path / "砖.xlsx", coefficient))
            see(page, said)
        follow(page, "本月")
        see(page, "已报 4 / 5 家"), see(page, "颗粒物排放 1.025 吨")
        follow(page, "系数"), press(page, "移出"), follow(page, "本月")
        see(page, "颗粒物排放 0.825 吨")


def test_a_failure_stays_on_screen_and_the_corner_knows_when_the_program_is_closed(page, folder):
    with serving(folder) as address:
        page.goto(address)
        up_to_date(page)
        follow(page, "待办")
        settings(folder, 假定k值=85)
        see(page, "不能作为“假定k值”的取值")
        page.reload()
        see(page, "核算没有完成")
        expect(page.get_by_text("没有待办事项")).to_have_count(0)
        press(page, "移出 设置.csv")
        see(page, "已报 3 / 3 家"), up_to_date(page)
    expect(page.locator("#status")).to_have_text("程序已关闭", use_inner_text=True)


def test_a_double_click_sets_one_file_aside_however_slow_it_is(page, folder):
    with serving(folder) as address:
        page.goto(address.replace("/?", "/files?"))
        up_to_date(page)
        page.get_by_role("button", name="移出").first.dblclick()
        expect(page.get_by_role("button", name="移出")).to_have_count(2)
        up_to_date(page)
        page.get_by_role("button", name="移出").first.hover()
        page.mouse.down(click_count=2), page.mouse.up(click_count=2)  # the second click, on the row that has moved up
        page.reload()
        expect(page.get_by_role("button", name="移出")).to_have_count(2)
        expect(page.locator(".message.error")).to_have_count(0)


def test_answers_that_are_chosen_outlast_a_file_that_arrives(page, folder):
    form(folder, "D", "2026-03", 颗粒物治理技术="双桶布袋吸尘机", 颗粒物k值=1)
    with serving(folder) as address:
        page.goto(address.replace("/?", "/questions?"))
        page.get_by_label("按此核算").select_option("袋式除尘")
        write_csv(folder / "E.csv", [cutting(企业编号="E", 统计期="2026-03", 颗粒物治理技术="魔法", 颗粒物k值=1)] * 2)
        expect(page.locator("#totals")).to_contain_text("1.650")
        press(page, "确认勾选的回答")
        expect(page.locator("#totals")).to_contain_text("1.403")  # the filter removes 90% of D's


def test_the_period_is_picked_and_a_file_dated_again(page, folder):
    form(folder, "A", "2026-02"), form(folder, "B", "2026-02"), form(folder, "A", "2026-04")
    with serving(folder) as address:
        page.goto(address)
        see(page, "2026年4月已有 1 家报来")
        page.get_by_label("报告期").select_option("2026Q1")
        see(page, "颗粒物排放 1.375 吨")
        follow(page, "去催报")
        see(page, "2026年第1季度内有月份未报的：3 家")
        follow(page, "未报")
        see(page, "2026年1月未报。")
        follow(page, "文件")
        row = page.get_by_role("row", name="2026-04/A.csv")
        row.locator("summary").click()
        row.get_by_label("改记到").fill("2026-01")
        row.get_by_role("button", name="改记").click()
        see(page, "已把 1 份表记为 2026-01")
    with serving(folder) as address:
        page.goto(address)
        see(page, "2026年第1季度，"), see(page, "颗粒物排放 1.650 吨")


def test_rivals_show_their_one_difference_and_the_loser_takes_no_click(page, folder):
    rows = [cutting(企业编号="D", 统计期="2026-03", 原料用量=100 + number) for number in range(14)]
    for name, amount in (("旧", 1000), ("新", 1100)):
        write_csv(folder / f"{name}.csv", [*rows, spraying(企业编号="D", 统计期="2026-03", 原料用量=amount)])
    with serving(folder) as address:
        page.goto(address.replace("/?", "/queue?"))
        rivals = page.locator(OPEN, has_text="两份报表")
        expect(rivals.locator("td.warning")).to_have_text(["1100", "1000"])
        rivals.get_by_role("button", name="以这份为准").first.click()
        see(page, "已回答"), up_to_date(page)
        follow(page, "企业"), follow(page, "D厂")
        expect(page.locator(".lost")).to_contain_text("旧.csv")
        expect(page.locator(".lost td button").first).to_be_disabled()


def test_a_way_out_leads_to_its_screen_and_an_industry_is_found_by_name(page, folder):
    form(folder, "D", "2026-03", **FILTER)
    with serving(folder) as address:
        page.goto(address.replace("/?", "/queue?"))
        follow(page, "设定统一的 k")
        page.get_by_label("k 取").fill("1")
        press(page, "保存设置")
        see(page, "设置已保存"), see(page, "颗粒物排放 0.853 吨")
        follow(page, "系数")
        page.get_by_placeholder("2120").fill("竹藤家具 下料")
        press(page, "查系数")
        see(page, "275 克/立方米-原料")
