"""When we fail, and not the file, the run stops and says so."""

import errno
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

from emissions_batch.sheets.reading import formats
from tests.helpers import cutting, write_csv, write_xlsx


def wrapped(cause):
    error = ValueError("a library's own error")
    error.__cause__ = cause
    return error


@pytest.mark.parametrize(
    ("failure", "said"),
    [
        (MemoryError(), "out of memory while reading a.csv"),
        (OSError(errno.ENOMEM, "Cannot allocate memory"), "out of memory"),
        (wrapped(MemoryError()), "out of memory"),
        (ImportError("DLL load failed"), "DLL load failed"),
    ],
)
def test_no_total_goes_without_the_file(cli, monkeypatch, failure, said):
    def fail(*arguments):
        raise failure

    write_csv(Path("a.csv"), [cutting()])
    write_xlsx(Path("b.xlsx"), [cutting(企业编号="B")])
    monkeypatch.setattr(formats, "read_delimited", fail)
    done = cli("run", "a.csv", "b.xlsx")
    assert (done.exit_code, said in done.output, "damaged" in done.output) == (2, True, False)
    assert not Path("results.xlsx").exists()


def test_a_reader_that_cannot_be_imported_stops_the_run_from_within_an_archive(cli, monkeypatch):
    write_csv(Path("a.csv"), [cutting()])
    with ZipFile("forms.zip", "w") as archive:
        archive.writestr("b.xls", "<html><table><tr><td>企业编号</td></tr></table></html>")
    monkeypatch.setitem(sys.modules, "emissions_batch.sheets.reading.web_page", None)
    done = cli("run", "a.csv", "forms.zip")
    assert (done.exit_code, "read forms.zip/b.xls cannot be loaded" in done.output) == (2, True)
