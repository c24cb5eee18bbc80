"""Two forms for one month: how they are compared, and what becomes of the one that loses."""

import json

import lxml.html
import pytest

from tests.helpers import cutting, spraying, write_csv

MARCH = {"统计期": "2026-03"}


def card(clerk, first, second):
    """Its words, and each form's rows. A marked cell has a * after it."""
    for name, rows in (("a.csv", first), ("b.csv", second)):
        write_csv(clerk.path / name, [row | MARCH for row in rows])
    clerk.post("/refresh")
    (task,) = lxml.html.fromstring(clerk.get("/queue").text).xpath("//section[@class='task'][.//table]")
    tables = [
        [[(cell.text or "") + "*" * (cell.get("class") == "warning") for cell in row] for row in table[1:]]
        for table in task.xpath(".//table")
    ]
    return task.text_content(), *tables


def test_a_difference_in_the_last_of_many_rows_comes_first_whatever_their_order(clerk):
    rows = [cutting(原料用量=1000 + number) for number in range(14)]
    text, first, second = card(clerk, [*rows, spraying()], [spraying(原料用量=1200), *rows[::-1]])
    assert "1 rows differ, and come first; 14 are the same" in text
    assert first[0] == ["16", "2026-03", "涂饰", "涂料（溶剂型）", "1000*"]
    assert second[0] == ["2", "2026-03", "涂饰", "涂料（溶剂型）", "1200*"]
    assert "*" not in str(first[1:] + second[1:])


def test_a_row_that_only_one_has_moves_no_other(clerk):
    _, first, second = card(clerk, [spraying(), cutting(原料用量="1,000")], [cutting()])
    assert (first[0][2], first[0][-1], second[0][0]) == ("涂饰", "1000*", "(no such row)*")
    assert "*" not in str(first[1:] + second[1:])


def test_a_unit_in_the_header_is_a_difference_too(clerk):
    row = {name: value for name, value in spraying().items() if not name.startswith(("原料用量", "原料单位"))}
    _, first, second = card(clerk, [row | {"原料用量(千克)": 5}], [row | {"原料用量(吨)": 5}])
    assert (first[0][-1], second[0][-1]) == ("5 千克*", "5 吨*")


def test_the_form_that_lost_says_so_and_takes_no_correction(clerk):
    card(clerk, [cutting()], [cutting(原料用量=2000)])
    question = clerk.tasks()[0].asked.question._asdict()
    clerk.post("/settle", **question, verdict="以此为准：b.csv")
    assert clerk.get("/files").text.count("replaced by another form, and not counted") == 1
    counting, lost = lxml.html.fromstring(clerk.get("/enterprise", name="A").text).xpath("//section[fieldset]")
    assert ("b.csv" in counting.text_content(), "not counted" in lost.text_content()) == (True, True)
    (entry,) = map(json.loads, lost.xpath("fieldset[@disabled]//button[text()='1000']/@data-entry"))
    assert "Nothing was entered" in clerk.post("/correct", **entry, change="3000").text
    clerk.post("/withdraw", **question), clerk.post("/settle", **question, verdict="以此为准：a.csv")
    clerk.post("/correct", **entry, change="3000")
    assert clerk.emitted() == 825


def test_a_new_form_inherits_no_answer_from_one_that_was_set_aside(clerk, tmp_path):
    def send(amount):
        clerk.drop(write_csv(tmp_path / "a.csv", [cutting(**MARCH, 原料用量=amount)]))

    send(1000), send(9000)
    clerk.post("/settle", **clerk.tasks()[0].asked.question._asdict(), verdict="以此为准：a.csv")
    clerk.post("/set-aside", name="a (2).csv")
    send(2000)
    clerk.post("/settle", **clerk.tasks()[0].asked.question._asdict(), verdict="以此为准：a (3).csv")
    assert clerk.emitted() == 550


@pytest.mark.parametrize(("winner", "loser"), [("a.csv", "a (2).csv"), ("a (2).csv", "a.csv")])
def test_nor_from_one_that_was_deleted(clerk, tmp_path, winner, loser):
    def send(amount, month="2026-03"):
        path = write_csv(tmp_path / "a.csv", [cutting(统计期=month, 原料用量=amount)])
        clerk.drop(path, folders=month)

    send(1000), send(9000)
    clerk.post("/settle", **clerk.tasks()[0].asked.question._asdict(), verdict=f"以此为准：{winner}")
    (clerk.path / "2026-03" / loser).unlink()
    send(2000)
    clerk.post("/settle", **clerk.tasks()[0].asked.question._asdict(), verdict="以此为准：a (3).csv")
    assert clerk.emitted() == 550
    send(2000, "2026-04")
    assert [path.name for path in (clerk.path / "2026-04").iterdir()] == ["a.csv"]
