"""Settling doubts, and minding the files, on the page."""

import json
import re
import socket
import sys
from http.client import HTTPConnection
from threading import Thread

import openpyxl
import pytest

import emissions_batch
from emissions_batch.sheets.limits import LIMITS
from emissions_batch.survey.bureau import editing
from emissions_batch.ui.page.serving import create_server
from tests.helpers import PM, cutting, emitted, write_csv

MARCH = {"统计期": "2026-03"}


def entry_of(clerk, item, name="A", **query):
    """What a click on the first cell of that column would post."""
    found = re.findall(r"data-entry='(.*?)'", clerk.get("/enterprise", name=name, **query).text)
    return next(entry for entry in map(json.loads, found) if entry.get("item", "") == item)


def by_period(clerk):
    return emissions_batch.run(clerk.path).lines.query("pollutant == @PM").groupby("period")["emitted"].sum().to_dict()


def test_a_cell_is_corrected_on_the_record_and_the_correction_withdrawn(clerk):
    clerk.run(cutting(**MARCH))
    before, entry = (clerk.path / "survey.csv").read_bytes(), entry_of(clerk, "Material amount")
    assert "Say what to change it to" in clerk.post("/correct", **entry, change=" ").text
    clerk.post("/correct", **entry, change="3000", reason="by telephone")
    clerk.post("/correct", **entry, change="2000", reason="=again")
    results = emissions_batch.run(clerk.path)
    assert clerk.emitted() == emitted(results, PM) == 550
    assert results.corrections[["typed", "corrected", "reason"]].to_numpy().tolist() == [["1000", "2000", "=again"]]
    assert "<s>1000</s> <b>2000</b>" in clerk.get("/enterprise", name="A").text
    clerk.post("/correct", **clerk.desk.runner.latest.inventory.intake.review[0].cells, withdraw="")
    assert (clerk.emitted(), (clerk.path / "survey.csv").read_bytes()) == (275, before)


def test_a_row_that_is_left_out_can_be_reached_again(clerk):
    clerk.run(cutting(**MARCH), cutting(企业编号="B", 企业名称="乙厂", **MARCH))
    clerk.post("/correct", **entry_of(clerk, ""), verdict="leave out")
    assert clerk.emitted() == 275
    assert "Withdraw" in clerk.get("/enterprise", name="A").text


def test_a_period_is_corrected_for_a_whole_form_but_not_for_its_neighbours_in_a_list(clerk):
    clerk.run(cutting(**MARCH), cutting(原料用量=2000, **MARCH))
    clerk.post("/correct", **entry_of(clerk, "Period"), change="2026-04")
    assert by_period(clerk) == {"2026-04": 825}
    (clerk.path / "核实表.xlsx").unlink()
    clerk.run(cutting(**MARCH), cutting(企业编号="B", 企业名称="乙厂", **MARCH))
    clerk.post("/correct", **entry_of(clerk, "Period"), change="2026-04")
    assert by_period(clerk) == {"2026-03": 275, "2026-04": 275}


def test_an_edit_made_in_excel_is_not_lost(clerk, monkeypatch):
    clerk.run(cutting(**MARCH), cutting(企业编号="B", 企业名称="乙厂", **MARCH))
    review, (first, second) = clerk.path / "核实表.xlsx", (entry_of(clerk, "Material amount", name) for name in "AB")
    clerk.post("/correct", **first, change="2000")

    def retype(old, new):
        workbook = openpyxl.load_workbook(review)
        next(cell for sheet in workbook for row in sheet for cell in row if str(cell.value) == old).value = new
        workbook.save(review)

    retype("2000", "4000")
    clerk.post("/correct", **second, change="3000")
    assert clerk.emitted() == 7 * 275

    revised = editing.revised
    monkeypatch.setattr(editing, "revised", lambda *given: (revised(*given), retype("4000", "5000"))[0])
    assert "has just been saved elsewhere" in clerk.post("/correct", **second, change="1").text
    assert by_period(clerk) == {"2026-03": 8 * 275}
    monkeypatch.undo()
    if sys.platform != "win32":
        (clerk.path / "~$核实表.xlsx").touch()
        assert "is open in Excel or WPS" in clerk.post("/correct", **second, change="1").text


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ({"verdict": "以此为准：a.csv"}, {"2026-03": 275}),
        ({"verdict": "以此为准：new/a.csv"}, {"2026-03": 550}),
        ({"side": "a.csv", "period": "2026-02"}, {"2026-02": 275, "2026-03": 550}),
        ({"side": "new/a.csv", "period": "2026年4月"}, {"2026-03": 275, "2026-04": 550}),
    ],
)
def test_rival_forms_are_settled(clerk, choice, expected):
    (clerk.path / "new").mkdir()
    write_csv(clerk.path / "a.csv", [cutting(**MARCH)])
    write_csv(clerk.path / "new" / "a.csv", [cutting(原料用量=2000, **MARCH)])
    clerk.post("/run")
    assert re.findall(r'<td class="warning">(.*?)<', clerk.get("/queue").text) == ["1000", "2000"]
    (task,) = clerk.tasks()
    clerk.post("/settle", **task.asked.question._asdict(), **choice)
    assert (by_period(clerk), clerk.tasks()) == (expected, [])


def test_a_file_is_set_aside_and_brought_back_with_its_corrections(clerk):
    write_csv(clerk.path / "b.csv", [cutting(企业编号="B", 企业名称="乙厂", **MARCH)])
    clerk.run(cutting(**MARCH))
    clerk.post("/correct", **entry_of(clerk, "Material amount"), change="2000")
    assert "is not there" in clerk.post("/set-aside", name="../survey.csv").text
    clerk.post("/set-aside", name="survey.csv")
    assert (clerk.emitted(), emissions_batch.run(clerk.path).findings.empty) == (275, True)
    assert "survey.csv" in clerk.get("/files", show="aside").text
    clerk.post("/bring-back", name="survey.csv")
    assert clerk.emitted() == 825


def test_the_grid_is_filtered(clerk):
    march = {"filed": {}, "held": {"原料用量": "?"}, "idle": {"原料用量": 0}, "doubt": {"颗粒物治理技术": "魔法"}}
    who = {state: {"企业编号": state, "企业名称": f"{state}厂", "乡镇": "东湖镇"} for state in (*march, "missing")}
    who["idle"]["乡镇"] = "西岭镇"
    clerk.run(
        *(cutting(**own, 统计期="2026-02") for own in who.values()),
        *(cutting(**who[state], **MARCH, **more) for state, more in march.items()),
    )

    def listed(**query):
        return re.findall(r">(\w+)厂</a>", clerk.get("/grid", **query).text)

    assert [listed(state=state) for state in who] == [[state] for state in who]
    assert (listed(part="西岭镇"), listed(q="HEL"), listed(industry="2013")) == (["idle"], ["held"], [])


def test_the_queue_has_the_month_first_and_then_what_is_left_from_earlier_ones(clerk):
    clerk.run(cutting(统计期="2026-02", 原料用量="约9000"), cutting(原料用量="约50", **MARCH))
    assert [(task.lines[0]["typed"], task.is_earlier) for task in clerk.tasks()] == [("约50", False), ("约9000", True)]
    assert "1 are left from earlier months" in clerk.get("/").text


def test_limits_through_the_real_server(clerk, monkeypatch):
    """With 1 MiB for a file, a drop may have 8."""
    monkeypatch.setitem(LIMITS, "file", (1, None))
    listener = socket.create_server(("127.0.0.1", 0))
    clerk.state.port = listener.getsockname()[1]
    server = create_server(clerk.state, listener)
    Thread(target=server.run, daemon=True).start()

    def drop(count, size):
        head = '--x\r\nContent-Disposition: form-data; name="files"; filename="{}-{}.txt"\r\n\r\n'
        body = b"".join(head.format(count, n).encode() + bytes(size) + b"\r\n" for n in range(count)) + b"--x--\r\n"
        connection = HTTPConnection("127.0.0.1", clerk.state.port)
        connection.request("POST", "/upload?key=secret", body, {"Content-Type": "multipart/form-data; boundary=x"})
        response = connection.getresponse()
        return response.status, response.read().decode()

    status, text = drop(9, 2**20)
    assert (status, "over 8 MiB together" in text, clerk.files()) == (413, True, [])
    assert (drop(3, 2**20)[0], len(clerk.files())) == (303, 3)
    assert (drop(1, 2**20 + 1)[0], len(clerk.files())) == (303, 3)
    assert "over 1 MiB" in clerk.get("/").text
    clerk.desk.runner.cancel()
