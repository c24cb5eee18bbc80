"""What is kept between runs never stands in for a file or a module that has changed."""

import shutil

import openpyxl
import pytest

from emissions_batch.coefficients import loading
from emissions_batch.core import remembering
from emissions_batch.core.remembering import remembered


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(remembering, "FOLDER", tmp_path / "kept")
    return tmp_path / "kept"


class Figures:
    """A data file, and a count of the times that it was parsed."""

    def __init__(self, path):
        self.path, self.parsed = path, 0
        path.write_text("1 2")

    def parse(self):
        self.parsed += 1
        return [int(word) for word in self.path.read_text().split()]

    def read(self):
        return remembered("figures", self.parse, self.path)


@pytest.fixture
def figures(tmp_path):
    return Figures(tmp_path / "figures.txt")


def test_a_file_is_parsed_once_and_each_caller_has_its_own_copy(figures):
    figures.read().append(3)
    figures.read().append(4)
    assert (figures.read(), figures.parsed) == ([1, 2], 1)


def test_a_changed_file_is_parsed_again(figures):
    figures.read()
    figures.path.write_text("1 3")
    assert figures.read() == [1, 3]


def test_changed_code_parses_again(figures, monkeypatch, tmp_path):
    module = tmp_path / "package" / "inner" / "module.py"
    module.parent.mkdir(parents=True)
    for code in ("a = 1", "a = 10"):
        module.write_text(code)
        monkeypatch.setattr(remembering, "_CODE", repr(remembering._code_in(tmp_path / "package")).encode())
        figures.read()
    assert figures.parsed == 2


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-3], lambda data: data.replace(b"K\2", b"K\7")]
)
def test_a_damaged_copy_is_not_believed(figures, folder, damage):
    figures.read()
    (kept,) = folder.iterdir()
    kept.write_bytes(damage(kept.read_bytes()))
    assert (figures.read(), figures.parsed) == ([1, 2], 2)


def test_a_folder_that_cannot_be_written_does_no_harm(figures, folder):
    folder.write_text("a file is in the way")
    assert figures.read() == figures.read() == [1, 2]


def test_an_edit_of_the_shipped_workbook_counts_at_once(tmp_path, monkeypatch):
    path = shutil.copy(loading.shipped_path(), tmp_path / loading.SHIPPED)
    monkeypatch.setattr(loading, "shipped_path", lambda: path)
    place = loading.load_catalog().shipped[0].place
    book = openpyxl.load_workbook(path)
    book[place.sheet][place.cell] = 12.5
    book.save(path)
    for _ in ("parsed", "kept"):
        assert loading.load_catalog().shipped[0].coefficient.constant == 12.5
