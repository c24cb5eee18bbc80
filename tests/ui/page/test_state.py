"""The page says what state it is in, and reports as done only what was."""

import re
from concurrent.futures import ThreadPoolExecutor
from html import unescape
from threading import Event

import pytest

from emissions_batch.ui.page import running
from tests.books import FILTER, form, settings
from tests.helpers import cutting, write_csv
from tests.ui.page.clerk import HOME
from tests.ui.page.test_desk import entry_of

EMPTY = ("Nothing needs you", "Once forms are in", "nothing to account yet", "Once a roster", "<h1>", "Up to date")


def test_a_failed_run_keeps_its_reason_and_its_ways_out_on_every_screen(clerk):
    form(clerk.path, "A", "2026-03", **FILTER), settings(clerk.path, 假定k值=85, 编制单位="示例分局")
    clerk.post("/refresh")
    for screen in ("/", "/", "/queue", "/files", "/results", "/look-up", "/settings"):
        page = clerk.get(screen).text
        assert all(words in page for words in ("is no valid value", "Change the settings", "Set 设置.csv aside"))
        assert [words for words in EMPTY if words in page] == [], screen
    assert 'value="示例分局"' in clerk.get("/settings").text
    assert "is no valid value" not in clerk.post("/run", assume_k="1").text
    assert clerk.emitted() == pytest.approx(27.5)


def test_saving_mends_settings_that_contradict_each_other_or_name_a_table_that_is_gone(clerk):
    form(clerk.path, "A", "2026-03", **FILTER)
    (
        settings(clerk.path, 假定k值=0.5).rename(clerk.path / "设置 旧.csv"),
        settings(clerk.path, 假定k值=1, 系数表="无此表.xlsx"),
    )
    assert "There are no figures" in clerk.post("/refresh").text
    assert "no longer name them: 无此表.xlsx" in clerk.post("/run", assume_k="1").text
    assert clerk.emitted() == pytest.approx(27.5)


def test_the_first_run_is_not_taken_for_an_empty_folder(clerk, monkeypatch):
    released, compute = Event(), running.compute
    monkeypatch.setattr(running, "compute", lambda read: (released.wait(), compute(read))[1])
    form(clerk.path, "A", "2026-03")
    page = clerk.get("/").text
    released.set()
    assert ("Accounting…" in page, [words for words in EMPTY if words in page]) == (True, [])


def test_a_new_folder_is_no_fault_but_one_with_only_a_damaged_file_is(clerk):
    page = clerk.post("/run", compiler="示例分局").text
    assert ("The settings were saved" in page, "error" in page) == (True, False)
    assert "No setting was changed" in clerk.post("/run", compiler="示例分局").text
    clerk.upload("坏.xlsx", b"PK\x03\x04")
    assert "Set 坏.xlsx aside" in clerk.get("/").text
    assert "error" not in clerk.post("/set-aside", name="坏.xlsx").text


def test_two_requests_at_once_to_set_aside_or_bring_back_do_it_once(clerk):
    form(clerk.path, "A", "2026-03"), form(clerk.path, "B", "2026-03")
    for route, total in (("/set-aside", 275), ("/bring-back", 550)):
        with ThreadPoolExecutor() as pool:
            address, data = f"{HOME}{route}?key=secret", {"name": "2026-03/A.csv"}
            sent = [pool.submit(clerk.app.test_client().post, address, data=data) for _ in range(2)]
        clerk.wait()
        assert ([own.result().status_code for own in sent], clerk.emitted()) == ([303, 303], total)


def test_a_form_that_is_refused_leads_back_to_its_screen(clerk):
    screen = f"{HOME}/files?key=secret&q=x"
    response = clerk.client.post(f"{HOME}/set-aside?key=secret", data={"name": "x"}, headers={"Referer": screen})
    assert response.location.startswith("/files?key=secret&q=x")
    assert "is not there" in clerk.get("/files").text


def test_doing_nothing_is_not_reported_as_done(clerk):
    clerk.run(cutting(颗粒物治理技术="双桶布袋吸尘机", 颗粒物k值=1))
    entry, question = entry_of(clerk, "Material amount"), clerk.tasks()[0].asked.question
    assert "nothing was corrected" in clerk.post("/correct", **entry, change="1000", standing="1000").text
    assert "Nothing was withdrawn" in clerk.post("/withdraw", **question._asdict()).text
    assert "Files stored" not in clerk.drop(clerk.path / "survey.csv")
    assert "no file to put in" in clerk.post("/upload").text
    assert clerk.files() == ["survey.csv"]


def test_many_answers_hold_for_their_own_questions_though_a_file_has_come_meanwhile(clerk):
    clerk.run(cutting(颗粒物治理技术="双桶布袋吸尘机", 颗粒物k值=1))
    shown = re.findall(r'type="hidden" name="([\w-]+)" value="(.*?)"', clerk.get("/questions").text)
    write_csv(clerk.path / "b.csv", [cutting(企业编号=who, 颗粒物治理技术="魔法", 颗粒物k值=1) for who in "BC"])
    clerk.post("/refresh")
    clerk.post("/answer", **{name: unescape(value) for name, value in shown}, ticked=0, **{"answer-0": "袋式除尘"})
    assert clerk.emitted() == pytest.approx(27.5 + 550)


def test_a_review_sheet_that_cannot_be_read_is_told_on_every_screen_and_can_be_set_aside(clerk):
    form(clerk.path, "A", "2026-03"), (clerk.path / "核实表.xlsx").write_bytes(b"PK\x03\x04")
    page = clerk.post("/refresh").text
    assert ("核实表.xlsx cannot be read" in page, "marked copies" in page, clerk.tasks()) == (True, False, [])
    assert 'name="name" value="核实表.xlsx"' in clerk.get("/queue").text
