"""The example and the clerk's own folder never touch each other."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from werkzeug.http import parse_options_header

from tests.books import form
from tests.coefficients.reading.test_added_tables import write_docx


def own_files(clerk):
    return {path: path.read_bytes() for path in clerk.path.rglob("*.*") if ".emissions-batch" not in path.parts}


@pytest.fixture
def practising(clerk):
    form(clerk.path, "A", "2026-03")
    assert "Try the example" in clerk.post("/refresh").text
    clerk.post("/save")
    clerk.post("/example")
    return clerk


def test_all_that_is_done_in_the_example_stays_there(practising, tmp_path):
    clerk, before, emitted = practising, own_files(practising), practising.emitted()
    pages = [
        clerk.upload("B.csv", form(tmp_path, "B", "2026-03").read_bytes()),
        clerk.post("/run", compiler="练习").text,
        clerk.upload("砖.docx", write_docx(tmp_path / "t.docx").read_bytes(), "/handbook"),
    ]
    assert all("This is the made-up example" in page for page in pages)
    assert clerk.emitted() == pytest.approx(emitted + 275)
    for route in ("/save", "/hand-in"):
        assert "example" in clerk.post(route, period="2026-03").headers["Content-Disposition"]
    (saved,) = (clerk.desk.folder.path / "结果").glob("*.xlsx")
    assert clerk.get("/results").text.count('<option value="结果/') == 2  # its own, on either side
    assert clerk.get("/compare", old=f"结果/{saved.name}", new="now").status_code == 200
    assert own_files(clerk) == before
    assert ("made-up example" in clerk.post("/refresh").text, clerk.emitted()) == (False, 275)


def test_a_screen_that_was_left_open_acts_on_the_folder_that_it_shows(practising, tmp_path):
    clerk, data = practising, form(tmp_path, "B", "2026-03").read_bytes()
    clerk.post("/upload?folder=own", files=(BytesIO(data), "real.csv"))
    clerk.post("/refresh?folder=own")
    assert "made-up example" in clerk.upload("practice.csv", data, "/upload?folder=example")
    assert [path.name for path in clerk.path.glob("*.csv")] == ["real.csv"]
    assert clerk.post("/upload?folder=other", files=(BytesIO(data), "x.csv")).status_code == 404


def test_nothing_that_is_fetched_in_the_example_can_be_dropped_into_the_real_folder(practising):
    clerk, before = practising, own_files(practising)
    fetched = {name: clerk.get("/file", name=name).data for name in ("企业名录.csv", "1月/示例青禾竹藤家具厂.csv")}
    fetched["上报.zip"] = clerk.post("/hand-in", period="2026-03").data
    with ZipFile(archive := BytesIO(), "w") as zipped:
        zipped.writestr("a.csv", fetched["1月/示例青禾竹藤家具厂.csv"])
    fetched["表.zip"] = archive.getvalue()
    for name, data in fetched.items():
        assert "are made up" in clerk.upload(name, data, "/upload?folder=own")
    assert own_files(clerk) == before


def test_nor_can_its_settings_or_its_results(practising):
    clerk, before = practising, own_files(practising)
    clerk.post("/run", assume_k="1")
    settings = clerk.get("/file", name=clerk.desk.folder.sheets("settings")[0].name)
    for fetched, to in ((settings, ""), (clerk.post("/save"), "results")):
        name = parse_options_header(fetched.headers["Content-Disposition"])[1]["filename"]
        assert "are made up" in clerk.upload(name, fetched.data, f"/upload?folder=own&to={to}")
    assert own_files(clerk) == before
