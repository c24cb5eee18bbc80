"""The page among files that are held, out of reach, or at a drive's root."""

import os
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import pytest

from emissions_batch.ui.page.screens import results
from tests.helpers import cutting, write_csv
from tests.locks import Holder


@pytest.fixture
def holder(monkeypatch):
    return Holder(monkeypatch)


def test_a_moments_hold_stops_no_upload_move_or_download(clerk, holder):
    form = write_csv(clerk.path.parent / "form", [cutting()]).read_bytes()
    with clerk.state.folder.received("a.csv", BytesIO(form)) as received:
        holder.hold("a.csv", times=3)
        clerk.state.folder.keep(received, clerk.path)
    for route, said in (("/set-aside", "Set aside: a.csv"), ("/bring-back", "Brought back: a.csv")):
        holder.hold("a.csv", times=3)
        assert said in clerk.post(route, name="a.csv").text
    holder.hold("a.csv", times=3)
    assert clerk.get("/file", name="a.csv").data == form


def test_results_are_saved_whole_or_not_at_all(clerk, holder, monkeypatch):
    def write_and_hold(*arguments):
        write(*arguments)
        holder.hold(arguments[-1].name, times.pop())

    clerk.run(cutting())
    write, times = results.write_results, [3, 99]
    monkeypatch.setattr(results, "write_results", write_and_hold)
    assert (clerk.post("/save").status_code, clerk.files()) == (400, ["survey.csv"])
    holder.held.clear()
    assert clerk.post("/save").data == next((clerk.path / "结果").iterdir()).read_bytes()


def test_a_name_is_not_taken_before_the_file_is_there(clerk, monkeypatch):
    """So a kill at any moment leaves no empty form."""
    seen, rename = [], os.rename
    monkeypatch.setattr(os, "rename", lambda file, target: (seen.append(target.exists()), rename(file, target)))
    clerk.upload("a.csv", b"x")
    assert seen == [False]


def test_an_upload_that_is_refused_is_named_and_the_others_are_stored(clerk, holder):
    holder.hold("a.csv")
    page = clerk.post("/upload", files=[(BytesIO(b"x"), name) for name in ("a.csv", "b.csv", "8F3A21C0.tmp")]).text
    assert ("a.csv&#34; could not be stored" in page, "temporary or hidden" in page) == (True, True)
    assert clerk.files() == ["b.csv"]


def test_uploads_of_one_name_at_once_are_all_kept(clerk):
    def upload(number):
        with clerk.state.folder.received("a.csv", BytesIO(bytes(number))) as received:
            clerk.state.folder.keep(received, clerk.path)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(upload, range(16)))
    assert sorted(path.stat().st_size for path in clerk.path.glob("*.csv")) == list(range(16))


def test_uploads_pass_through_a_folder_as_open_as_any(clerk):
    with clerk.state.folder.temporary() as folder:
        assert folder.stat().st_mode == clerk.path.stat().st_mode


def test_setting_aside_says_how_far_it_came(clerk, holder):
    for name in ("a.csv", "b.csv"):
        write_csv(clerk.path / name, [cutting(企业编号=name)])
    holder.hold("b.csv")
    page = clerk.post("/set-aside", name=["a.csv", "b.csv"]).text
    assert ("Set aside: a.csv." in page, "If it is open in Excel" in page) == (True, True)
