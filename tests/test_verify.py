"""`verify` names each file or line that differs. A's March emits 275 kg of particulate, and B's 550."""

import hashlib
import shutil
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest

from emissions_batch.sheets import fingerprints
from tests.books import form, hand_in, unpacked
from tests.helpers import DATA, EXAMPLE, cutting, edit_in_office, write_csv, write_xlsx

LEDGER, FORM = "核算台账", "原始资料/县/2026-03/{}.csv"


@pytest.fixture
def package(cli):
    form("县", "A", "2026-03"), form("县", "B", "2026-03", 2000)
    return hand_in(cli, "县", "--report", "2026-03")


def said(cli, path):
    """The exit status, and a line for each difference."""
    done = cli("verify", path)
    return done.exit_code, [line.strip() for line in done.output.splitlines()[1:]]


def with_members(package, members, new_hashes=False):
    """A copy in which these members are replaced or added, or left out if they are None."""
    with ZipFile(package) as archive:
        members = {name: archive.read(name) for name in archive.namelist()} | members
    members = {name: data for name, data in members.items() if data is not None}
    if new_hashes:
        del members["SHA256SUMS.txt"]
        hashes = (f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in members.items())
        members["SHA256SUMS.txt"] = "".join(hashes)
    with ZipFile("改过.zip", "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return "改过.zip"


def test_edits_in_a_spreadsheet_program_are_named_and_sorting_is_none(cli, package, tmp_path):
    sorts = [["sort", sheet, "排放量", False] for sheet in (LEDGER, "企业汇总", "地区汇总")]
    cases = {
        "sorted_and_audited": [
            *sorts,
            ["type", "抽查表", 6, "核算用的\n数量", 5],
            ["type", "抽查表", 8, "结论", "相符"],
        ],
        "amount": [sorts[0], ["type", LEDGER, 6, "填报数量", 200]],
        "coefficient": [["type", "所用系数", 5, "产污系数", 27.5]],
        "name": [["type", LEDGER, 4, "企业名称", "别的厂"]],
        "deleted": [["delete", LEDGER, 6]],
        "copied": [["insert", LEDGER, 4, 5]],
        "total": [["type", "企业一览", 5, "颗粒物\n排放量(吨)", 0.5]],
        "sample": [["type", "抽查表", 7, "核算用的\n数量", 5]],
    }
    edit_in_office(unpacked(package), tmp_path, cases)
    found = {name: said(cli, f"{name}.xlsx") for name in cases}
    assert found.pop("sorted_and_audited") == (0, [])
    assert {status for status, _ in found.values()} == {1}
    of_a, of_b = (f"(示例{who}厂 {who} 2026-03 下料 颗粒物)" for who in "AB")
    assert {name: lines[0] for name, (_, lines) in found.items()} == {
        "amount": f"{LEDGER}, row 6 {of_b}: Reported quantity 2,000 → 200, Generated 550 → 55, Emitted 550 → 55.",
        "coefficient": f"{LEDGER}, row 4 {of_a}: Coefficient 275 → 27.5, Generated 275 → 27.5, Emitted 275 → 27.5.",
        "name": f"{LEDGER}, row 4 (别的厂 A 2026-03 下料 颗粒物): changed or added.",
        "deleted": f"{LEDGER}: line No. 3 was deleted.",
        "copied": f"{LEDGER}, row 5 {of_a}: changed or added.",
        "total": "企业一览, row 5 (示例B厂 B): changed or added.",
        "sample": "抽查表: what was written as row 7 is changed or deleted.",
    }
    assert of_b in found["coefficient"][1][1]


@pytest.mark.parametrize("lang", ["zh", "en"])
def test_a_workbook_passes_as_written_and_when_saved_again(cli, resave, tmp_path, lang):
    awkward = cutting(企业名称="=甲\x07 \r\n&<厂>", 企业编号="913305231234567811", 备注="'a", 乡镇="007")
    cli("run", EXAMPLE, write_csv(Path("甲.csv"), [awkward]), "--report", "2026-03", "--lang", lang)
    openpyxl.load_workbook("results.xlsx").save("bare.xlsx")
    for path in ("results.xlsx", "bare.xlsx", *resave("xlsx", tmp_path / "saved", Path("bare.xlsx"))):
        assert said(cli, path) == (0, []), path
    assert "were not checked" in cli("verify", "bare.xlsx").output


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (lambda book: book[LEDGER].cell(6, 8, 200), "Reported quantity 2,000 → 200."),
        (lambda book: book["所用系数"].cell(5, 3, 27.5), "Coefficient 275 → 27.5."),
        (lambda book: book["总览"].cell(7, 7, 0.8), "总览, row 7"),
        (lambda book: book["月报"].cell(1, 1, "别的县"), "月报, row 1"),
        (lambda book: book[LEDGER].insert_cols(3), "gained, lost or moved columns"),
        (lambda book: book.remove(book["问题清单"]), "问题清单 was deleted"),
        (lambda book: book.create_sheet("说明").append(["好"]), "说明 was added"),
        (lambda book: book.remove(book["校验值"]), "hidden sheet"),
        (lambda book: book["校验值"].cell(1, 4, "坏"), "hidden sheet"),
    ],
)
def test_so_are_edits_by_a_library_which_drops_the_results_of_formulas(cli, package, edit, expected):
    edit(book := openpyxl.load_workbook(unpacked(package)))
    book.save("改过.xlsx")
    status, (line,) = said(cli, "改过.xlsx")
    assert (status, expected in line) == (1, True), line


def test_what_cannot_be_checked_exits_with_2(cli, package):
    Path("短.xlsx").write_bytes(unpacked(package).read_bytes()[:5000])
    write_xlsx("远.xlsx", [["a"]], lambda sheet: sheet.cell(1_048_576, 16_384, "b"))
    paths = [
        "短.xlsx",
        "远.xlsx",
        "别处",
        "没有.xlsx",
        EXAMPLE,
        "县/2026-03/A.csv",
        DATA / "format-1" / "results_zh.xlsx",
    ]
    assert [cli("verify", path).exit_code for path in paths] == [2] * len(paths)
    assert "earlier version" in cli("verify", paths[-1]).output


def test_every_file_of_a_package_that_differs_is_named(cli, package):
    exports = [f"导出/{name}.csv" for name in ("lines", "enterprises", "regions", "towns", "monthly", "report")]
    changed = with_members(package, dict.fromkeys(exports, b"") | {FORM.format("A"): None, FORM.format("C"): b""})
    expected = [f"{name} is not as it was handed in." for name in exports]
    expected += [f"{FORM.format('A')} is no longer in the package.", f"{FORM.format('C')} was added."]
    assert said(cli, changed) == (1, expected)


@pytest.mark.parametrize("new_hashes", [False, True])
def test_so_is_the_line_that_was_changed_in_its_workbook(cli, package, new_hashes):
    book = openpyxl.load_workbook(path := unpacked(package))
    book[LEDGER].cell(6, 8, 200)
    book.save(path)
    status, lines = said(cli, with_members(package, {path.name: path.read_bytes()}, new_hashes))
    assert (status, sum("示例B厂" in line for line in lines), len(lines)) == (1, 1 + new_hashes, 2)


def test_a_package_that_was_zipped_again_in_a_folder_is_told_so(cli, package):
    shutil.make_archive("再压", "zip", ".", unpacked(package).parent)
    done = cli("verify", "再压.zip")
    assert (done.exit_code, "zipped again" in done.output) == (2, True)


def test_a_form_that_was_changed_with_its_hash_gives_other_lines(cli, package):
    other = form("别的", "B", "2026-03", 200).read_bytes()
    status, lines = said(cli, with_members(package, {FORM.format("B"): other}, new_hashes=True))
    assert status == 1
    assert "示例B厂 B 2026-03 下料 颗粒物: the workbook has 550, and its forms now give 55 kg." in lines
    assert not any("示例A厂" in line for line in lines)


def test_a_fingerprint_bears_the_last_digits_and_nothing_more():
    def of_row(*cells):
        return fingerprints.rounded(
            np.array([fingerprints.of_cells(cells) @ fingerprints.weight(np.arange(len(cells)))])
        )

    written = of_row("913305231234567811", 1234.567, 0.0, "")
    assert fingerprints.mismatch(written, of_row("913305231234567811", 1234.567 * (1 + 1e-14), 1e-16, "")) == ([], [])
    for cells in (
        ("913305231234567812", 1234.567, 0, ""),
        ("913305231234567811", 1234.5671, 0, ""),
        ("913305231234567811", 1234.567, "", 0),
    ):
        assert fingerprints.mismatch(written, of_row(*cells)) == ([0], [0])


def test_stored_fingerprints_hold_in_every_later_release(cli):
    assert said(cli, DATA / "format-1" / "results_fingerprints.xlsx") == (0, [])
