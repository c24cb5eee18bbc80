"""A doubt stands where it can be mended, and says whose it is."""

from io import BytesIO
from zipfile import ZipFile

import lxml.html
import pytest

import emissions_batch
from tests.books import form, roster
from tests.helpers import fill_in, loud

SOUND, MISTYPED = "91350100M000100Y43", "91350100M000100Y44"


def listing(folder, code):
    return roster(folder, f"{code}|示例甲厂|440606||2120|月||")


@pytest.mark.parametrize("on_the_forms", [MISTYPED, SOUND, ""])
def test_a_bad_id_on_the_roster_is_the_rosters_task_until_it_is_mended(clerk, tmp_path, on_the_forms):
    for month in ("2026-02", "2026-03"):
        form(clerk.path, on_the_forms, month, name="甲", 企业名称="示例甲厂")
    listing(clerk.path, MISTYPED)
    page = clerk.post("/refresh").text
    assert ("1 of 1 filed" in page, "1 to do" in page, clerk.tasks()) == (True, True, [])
    assert "A2 On the roster, the check digit" in clerk.get("/queue").text
    clerk.drop(listing(tmp_path, SOUND))
    page, results = clerk.get("/").text, emissions_batch.run(clerk.path)
    assert ("1 of 1 filed" in page, "Nothing needs you" in page, loud(results)) == (True, True, [])
    assert set(results.lines["enterprise_id"]) == {SOUND}


def test_a_namesake_with_quite_another_id_is_not_taken_for_the_listed_site(tmp_path):
    form(tmp_path, "91440606MA4UM2NX00", "2026-03", 企业名称="示例甲厂"), listing(tmp_path, SOUND)
    assert "not-on-roster" in loud(emissions_batch.run(tmp_path))


def test_a_cell_of_the_roster_that_cannot_be_read_is_one_task_for_all_its_rows(clerk):
    roster(clerk.path, *(f"{who}|示例{who}厂|440606||2120|常常||" for who in "ABC"))
    assert "1 to do" in clerk.post("/refresh").text
    assert "Fetch the roster" in clerk.get("/queue").text


def test_an_untouched_form_has_its_factory_and_is_no_fault_once_that_has_filed(clerk, tmp_path):
    form(clerk.path, "A", "2026-02"), roster(clerk.path, "A")
    clerk.post("/month", month="2026-03")
    ZipFile(BytesIO(clerk.get("/send", period="2026-03").data)).extractall(tmp_path / "sent")
    (sent,) = (tmp_path / "sent").rglob("*.xlsx")
    clerk.upload("表.xlsx", sent.read_bytes())
    (row,) = lxml.html.fromstring(clerk.get("/files", show="untouched").text).xpath("//table/tr[td]")
    assert [cell.text_content().split() for cell in row[1:3]] == [["示例A厂", "not", "filled", "in"], ["2026-03"]]
    assert "1 forms came back blank" in clerk.get("/").text
    assert "示例A厂" in clerk.get("/findings", file="表.xlsx").text
    assert (
        "示例A厂"
        in clerk.desk.runner.latest.inventory.doubts.query("code == 'form-not-filled'")["enterprise_name"].tolist()
    )
    fill_in(sent, {"Material amount": 900})
    clerk.drop(sent)
    assert ("came back blank" in clerk.get("/").text, loud(emissions_batch.run(clerk.path))) == (False, [])
