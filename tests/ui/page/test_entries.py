"""Making, finding and withdrawing review entries on the page. Cutting makes 0.275 kg of particulate per m³."""

import re
from html import unescape

import pytest

import emissions_batch
from tests.helpers import codes, cutting, write_csv, write_xlsx
from tests.ui.page.test_desk import MARCH, entry_of

OTHERS = [cutting(企业编号=who, 企业名称=f"{who}厂", **MARCH) for who in "BCDEF"]


def cubic_metres(clerk):
    return round(clerk.emitted() / 0.275)


def handles(clerk, **query):
    return re.findall(r'name="entry" value="(.*?)"', clerk.get("/entries", **query).text)


def first_card(clerk):
    """What the first task's form would post as it stands."""
    form = re.search(r'<form[^>]*action="/correct.*?</form>', clerk.get("/queue").text, re.DOTALL)[0]
    return {name: unescape(value) for name, value in re.findall(r'<input[^>]* name="(\w+)" value="(.*?)"', form)}


def test_confirming_a_corrected_cell_keeps_the_correction(clerk):
    clerk.run(cutting(原料用量=1_000_000, **MARCH), *OTHERS)
    entry = entry_of(clerk, "Material amount")
    clerk.post("/correct", **entry, change="1000")
    clerk.post("/correct", **entry, change="1000", offered="1000", verdict="confirmed")
    assert (cubic_metres(clerk), len(handles(clerk, show="applied"))) == (6000, 2)
    clerk.post("/retract", entry=handles(clerk)[-1])
    assert (cubic_metres(clerk), len(clerk.tasks())) == (1_005_000, 1)


@pytest.mark.parametrize(
    ("typed", "total"), [({}, 1_005_000), ({"offered": None}, 1_005_000), ({"change": "90000", "offered": ""}, 95_000)]
)
def test_what_is_typed_before_confirming_is_confirmed_but_our_suggestion_is_not(clerk, typed, total):
    clerk.run(cutting(原料用量=1_000_000, **MARCH), *OTHERS)
    card = {name: value for name, value in (first_card(clerk) | typed).items() if value is not None}
    clerk.post("/correct", **card, verdict="confirmed")
    assert (cubic_metres(clerk), clerk.tasks()) == (total, [])


def test_an_entry_is_signed_and_sending_it_twice_makes_one(clerk, monkeypatch):
    monkeypatch.setenv("LOGNAME", "window1")
    clerk.run(cutting(**MARCH))
    entry = entry_of(clerk, "Material amount")
    for _ in range(2):
        clerk.post("/correct", **entry, change="2000")
    assert (len(handles(clerk)), len(handles(clerk, q="window1"))) == (1, 1)
    clerk.post("/handler", handler="二号窗口")
    clerk.post("/correct", **entry, change="3000")
    ((handler, date),) = emissions_batch.run(clerk.path).corrections[["handler", "date"]].to_numpy()
    assert (handler, bool(re.fullmatch(r"20\d\d-\d\d-\d\d \d\d:\d\d:\d\d", date))) == ("二号窗口", True)
    latest = handles(clerk)[0]
    clerk.post("/retract", entry=latest)
    assert "Nothing was withdrawn" in clerk.post("/retract", entry=latest).text
    assert cubic_metres(clerk) == 2000


def test_a_card_of_a_form_that_has_changed_since_changes_nothing(clerk):
    clerk.run(cutting(原料用量="约1000", **MARCH), OTHERS[0])
    card = first_card(clerk)
    clerk.run(cutting(原料用量="约1000", 原料单位="万立方米", **MARCH), OTHERS[0])
    assert "has lapsed" in clerk.post("/correct", **card).text
    assert (cubic_metres(clerk), "have lapsed" in clerk.get("/queue").text) == (1000, True)


def test_every_kind_of_entry_can_be_found_and_withdrawn(clerk):
    (clerk.path / "torn.xlsx").write_bytes(b"PK\x03\x04 torn")
    write_csv(clerk.path / "b.csv", OTHERS[:1])
    clerk.run(cutting(**MARCH))
    clerk.post("/correct", **first_card(clerk), verdict="leave out")
    clerk.post("/correct", **entry_of(clerk, "Material amount"), change="2000")
    clerk.post("/correct", **entry_of(clerk, "", "B"), verdict="leave out")
    clerk.run(cutting(原料用量=500, **MARCH))
    assert [len(handles(clerk, **query)) for query in ({"show": "lapsed"}, {"q": "torn"}, {"q": "B厂"})] == [1, 1, 1]
    for handle in handles(clerk):
        clerk.post("/retract", entry=handle)
    assert (cubic_metres(clerk), codes(emissions_batch.run(clerk.path))) == (1500, ["file-damaged"])
    assert clerk.get("/entries", show="withdrawn").text.count("withdrawn <span") == 3


def test_an_entry_can_be_withdrawn_while_there_is_no_run(clerk):
    clerk.run(cutting(**MARCH))
    clerk.post("/correct", **entry_of(clerk, "Material amount"), change="2000")
    clerk.post("/set-aside", name="survey.csv")
    clerk.post("/retract", entry=handles(clerk)[0])
    clerk.post("/bring-back", name="survey.csv")
    assert cubic_metres(clerk) == 1000


def test_a_column_that_was_left_blank_can_be_filled(clerk):
    clerk.run(cutting(颗粒物治理技术="", 颗粒物k值="", **MARCH))
    for item, value in (("Particulate matter treatment technology", "袋式除尘"), ("Particulate matter k", "1")):
        clerk.post("/correct", **entry_of(clerk, item), change=value)
    assert clerk.emitted() == pytest.approx(27.5)


def test_two_cells_of_one_row_with_the_same_text_are_two_tasks(clerk):
    row = {name: value for name, value in cutting().items() if name != "原料用量"}
    clerk.run(row | {"1月": "约500", "2月": "约500"})
    for change in ("500", "600"):
        clerk.post("/correct", **first_card(clerk) | {"change": change})
    assert cubic_metres(clerk) == 1100


@pytest.mark.parametrize(
    ("write", "name", "kept"), [(write_xlsx, "三月.xlsx", "三月.xlsx"), (write_csv, "r.csv", "核实表.xlsx")]
)
def test_the_folders_own_sheet_is_written_to_whatever_its_name_or_format(clerk, write, name, kept):
    write(clerk.path / name, [["文件", "行号", "项目", "填报值", "改为"], ["survey.csv", 3, "原料用量", 1000, 500]])
    clerk.run(cutting(**MARCH), OTHERS[0])
    clerk.post("/correct", **entry_of(clerk, "Material amount"), change="2000")
    assert (cubic_metres(clerk), codes(emissions_batch.run(clerk.path))) == (2500, [])
    assert {path.name for path in clerk.path.glob("[!.]*")} == {"survey.csv", kept}
    clerk.post("/retract", entry=handles(clerk)[-1])
    assert cubic_metres(clerk) == 3000


def test_the_forms_own_figure_typed_before_confirming_takes_the_place_of_a_correction(clerk):
    clerk.run(cutting(**MARCH))
    entry = entry_of(clerk, "Material amount")
    clerk.post("/correct", **entry, change="100")
    clerk.post("/correct", **entry, change="1000", offered="", standing="100", verdict="confirmed")
    assert cubic_metres(clerk) == 1000


def test_a_call_is_no_task_but_is_settled_in_the_queue_like_one(clerk):
    clerk.run(*(cutting(统计期=f"2026-{month}", 原料用量=amount) for month, amount in ((1, 300), (2, 320), (3, 0))))
    queue = clerk.get("/queue").text
    assert clerk.tasks() == []
    assert queue.index("Nothing needs you") < queue.index("Worth a call") < queue.index("A working site gives 0")
    assert "Worth a call, if you have time: 1" in clerk.get("/").text
    clerk.post("/correct", **first_card(clerk) | {"change": "310"})
    assert cubic_metres(clerk) == 930
    assert "Worth a call" not in clerk.get("/queue").text + clerk.get("/").text
