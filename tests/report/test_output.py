"""Writing outputs while other programs hold files."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest

from emissions_batch.core.findings.codes import InputError
from emissions_batch.report.output import write_outputs
from emissions_batch.sheets import locks
from tests.locks import Holder


@pytest.fixture
def holder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    return Holder(monkeypatch)


def new(path):
    path.write_text("new")


def texts(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_moments_hold_stops_neither_the_check_nor_the_rename(holder, tmp_path):
    Path("a").write_text("enterprise_id,emitted")
    holder.hold("a", times=3)
    write_outputs({Path("a"): lambda path: (new(path), holder.hold(path.name, times=3))})
    assert texts(tmp_path) == {"a": "new"}


def test_a_file_that_stays_open_stops_all_before_anything_is_written(holder, tmp_path):
    Path("b").write_text("old")
    holder.hold("b")
    with pytest.raises(InputError, match="b is open in Excel"):
        write_outputs({Path("a"): new, Path("b"): new})
    holder.free("b")
    assert texts(tmp_path) == {"b": "old"}


def test_a_failure_among_the_renames_says_what_was_written(holder, tmp_path):
    holder.hold("b")
    with pytest.raises(InputError, match=r"Writing b failed .* anew: a\. Not written, and as they were: b; c\."):
        write_outputs({Path(name): new for name in "abc"})
    assert texts(tmp_path) == {"a": "new"}


def test_what_excel_saves_while_we_wait_is_kept(holder, tmp_path, monkeypatch):
    def save(seconds):
        holder.free("a")
        Path("a").write_text("saved in Excel")

    Path("a").write_text("old")
    monkeypatch.setattr(locks._retrying, "sleep", save)
    with pytest.raises(InputError, match="just been saved elsewhere"):
        write_outputs({Path("a"): lambda path: (new(path), holder.hold("a"))}, vetted=[Path("a")])
    assert texts(tmp_path) == {"a": "saved in Excel"}


def test_threads_that_write_into_one_folder_keep_apart(tmp_path):
    both = Barrier(2)

    def write(name):
        write_outputs({tmp_path / name: lambda path: (path.write_text(name), both.wait())})

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(write, "ab"))
    assert texts(tmp_path) == {"a": "a", "b": "b"}
