"""What counts is what is listed, and each drop takes its own kind. Each form here makes 275 kg."""

from zipfile import ZipFile

import pytest

from tests.books import form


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
