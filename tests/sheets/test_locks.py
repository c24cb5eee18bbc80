"""Reading files that another program holds."""

import errno
from pathlib import Path

import pytest

import emissions_batch
from emissions_batch.sheets import locks
from emissions_batch.sheets.reading.formats import read_file
from tests.helpers import PM, cutting, emitted, write_csv
from tests.locks import Holder


@pytest.fixture
def holder(monkeypatch):
    return Holder(monkeypatch)


def code_of(path):
    (document,) = read_file(path, path.name)
    return document.problem and document.problem.code


def test_a_form_that_is_held_for_a_moment_counts(holder, tmp_path):
    write_csv(tmp_path / "a.csv", [cutting()])
    holder.hold("a.csv", times=4)
    assert emitted(emissions_batch.run(tmp_path), PM) == 275


def test_a_file_that_is_gone_is_not_waited_for(holder, tmp_path):
    assert (code_of(tmp_path / "a.csv"), holder.waits) == ("file-inaccessible", [])


def test_a_file_that_opens_but_gives_no_bytes_is_not_called_damaged(holder, tmp_path, monkeypatch):
    def refuse(path):
        raise PermissionError(errno.EACCES, "Permission denied")  # a locked range: the error names no file

    monkeypatch.setattr(Path, "read_bytes", refuse)
    assert code_of(write_csv(tmp_path / "a.csv", [cutting()])) == "file-inaccessible"


def test_a_file_that_stays_held_is_waited_for_once(holder, tmp_path):
    holder.hold("a.csv")
    (tmp_path / "a.csv").touch()
    assert {code_of(tmp_path / "a.csv") for _ in range(9)} == {"file-inaccessible"}
    assert 1 < sum(holder.waits) < 3


def test_thousands_of_closed_files_cost_seconds_and_patience_returns(holder, tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "monotonic", lambda: sum(holder.waits))
    for path in (tmp_path / f"{number}.csv" for number in range(2000)):
        path.touch()
        holder.hold(path.name)
        assert code_of(path) == "file-inaccessible"
    assert sum(holder.waits) < 15
    holder.waits.append(60)
    form = write_csv(tmp_path / "a.csv", [cutting()])
    holder.hold("a.csv", times=4)
    assert code_of(form) is None
