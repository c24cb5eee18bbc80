"""What counts is what is listed, and each drop takes its own kind. Each form here makes 275 kg."""

from io import BytesIO
from zipfile import ZipFile

import pytest

from tests.books import form, roster
from tests.coefficients.reading.test_added_tables import write_docx
from tests.helpers import DATA, cutting, write_csv
from tests.ui.page.test_desk import by_period


@pytest.mark.parametrize("name", ["结果/B.csv", "结果/B.zip", "结果/旧的/B.csv"])
def test_a_form_among_the_results_counts_at_once_is_listed_and_can_be_set_aside(clerk, tmp_path, name):
    form(clerk.path, "A", "2026-03")
    clerk.post("/refresh"), clerk.post("/save")
    assert not clerk.get("/status").json["busy"]
    stray, path = form(tmp_path, "B", "2026-03"), clerk.path / name
    path.parent.mkdir(exist_ok=True)
    if path.suffix == ".zip":
        with ZipFile(path, "w") as archive:
            archive.write(stray, "B.csv")
    else:
        stray.rename(path)
    clerk.get("/status"), clerk.wait()
    assert (clerk.emitted(), name in clerk.get("/files").text, name in clerk.get("/results").text) == (550, True, False)
    clerk.post("/set-aside", name=name)
    assert clerk.emitted() == 275


def test_each_drop_takes_only_its_own_kind_and_says_where_another_belongs(clerk, tmp_path):
    form(clerk.path, "A", "2026-03")
    clerk.post("/refresh")
    (results := tmp_path / "r.xlsx").write_bytes(clerk.post("/save").data)
    kinds = {
        "go on Files": [form(tmp_path, "B", "2026-03"), roster(tmp_path, "A")],
        "drop them on Results": [results],
        "go on Coefficients": [write_docx(tmp_path / "砖.docx"), DATA / "format-1" / "coefficients.xlsx"],
    }
    before = clerk.files()
    for route, own in zip(("/upload", "/upload?to=results", "/handbook"), kinds, strict=True):
        for said, path in [(kind, file) for kind in kinds if kind != own for file in kinds[kind]]:
            page = clerk.drop(path, on=route)
            assert (said in page, "Files stored" in page) == (True, False), (route, path)
    assert clerk.files() == before
    assert "结果/r.xlsx" in clerk.drop(results, on="/upload?to=results")


def test_a_dropped_folder_keeps_its_paths_which_may_give_the_period(clerk, tmp_path):
    data = write_csv(tmp_path / "A.csv", [cutting(统计期="")]).read_bytes()
    dropped = [("2026年2月/东湖镇", "A.csv"), ("2026年3月/东湖镇", "A.csv"), ("2026年3月", "~$A.csv")]
    dropped += [("2026年3月/.git", "B.csv"), ("../../结果/nul", "说明.txt")]
    files = [(BytesIO(data if name.endswith("csv") else b"x"), name) for _, name in dropped]
    page = clerk.post("/upload", files=files, folders=[folder for folder, _ in dropped]).text
    assert ("Files stored: 3" in page, "hidden file" in page) == (True, False)
    assert (clerk.path / "_结果" / "_nul" / "说明.txt").exists()
    assert by_period(clerk) == {"2026-02": 275, "2026-03": 275}
