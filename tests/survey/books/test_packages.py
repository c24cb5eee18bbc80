"""A package is a zipped book: it gives its figures again, and counts whole or not at all."""

import hashlib
import json
import shutil
from pathlib import Path
from zipfile import ZipFile

import pytest

import emissions_batch
from emissions_batch.report import packing
from tests.books import FILTER, NANHAI, SANSHUI, figures, form, hand_in, kg, review, revisions, roster, run, settings
from tests.helpers import DATA, codes, finding, loud, rewrite_zip, sheet_rows

FORM, MANIFEST = "原始资料/县/2026-02/A.csv", "记录/emissions-batch.json"


@pytest.fixture(autouse=True)
def _county(cli):
    """1,000 m³ in January, and in February 900 that were typed as 900,000: 522.5 kg."""
    form("县", "A", "2026-01"), form("县", "A", "2026-02", 900_000), roster("县", "A")
    review("县", "2026-02/A.csv||2|原料用量|900000|900")


@pytest.fixture
def package(cli):
    return hand_in(cli, "县", "--report", "2026-02")


def with_new_hashes(package, edit):
    """As a program that knows the format would write it."""
    with ZipFile(rewrite_zip(package, edit)) as archive:
        names = [name for name in archive.namelist() if name != "SHA256SUMS.txt"]
        hashes = "".join(f"{hashlib.sha256(archive.read(name)).hexdigest()}  {name}\n" for name in names)
    rewrite_zip(package, lambda name, data: hashes if name == "SHA256SUMS.txt" else data)


def test_it_holds_the_book_the_results_and_a_hash_of_each_file(package):
    assert package == Path("县/结果/顺德区 2026-02 上报.zip")
    with ZipFile(package) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    hashes = dict(reversed(line.split("  ")) for line in members.pop("SHA256SUMS.txt").decode().splitlines())
    assert hashes == {name: hashlib.sha256(data).hexdigest() for name, data in members.items()}
    assert sorted(name for name in members if "/" not in name) == ["说明.txt", "顺德区 2026-02 结果.xlsx"]
    assert members[FORM] == Path("县/2026-02/A.csv").read_bytes()
    assert {"原始资料/县/核实表.csv", "导出/report.csv", "系数表/coefficient_tables.xlsx"} <= members.keys()


def test_it_gives_its_figures_again_when_the_folder_is_gone(cli, package):
    moved = shutil.move(package, "改了名.zip")
    shutil.rmtree("县")
    results = run(moved, report="2026-02")
    assert (kg(results), loud(results), figures(results)["corrected"]) == (522.5, [], pytest.approx(247.5))
    assert cli("verify", moved).exit_code == 0


def test_in_its_own_folder_it_is_only_a_record(package):
    form("县", "A", "2026-03")
    results = run("县")
    assert (kg(results), codes(results)) == (797.5, codes(run("县", report="2026-03")))
    assert loud(results) == []


def test_flags_and_tables_from_outside_go_with_it(cli):
    shutil.copy(DATA / "format-1" / "coefficients.xlsx", "表.xlsx")
    form("县", "A", "2026-01", **FILTER)
    package = hand_in(cli, "县", "--report", "2026-02", "--assume-k", "0.5", "--coefficients", "表.xlsx")
    Path("表.xlsx").unlink()
    results = run(package)
    assert kg(results) == 275 * (1 - 0.9 * 0.5) + 247.5
    assert "package-differs" not in codes(results)
    assert any(name.endswith("/表.xlsx") for name in ZipFile(package).namelist())


def test_forms_keep_the_periods_that_their_folders_or_a_flag_gave_them(cli):
    form("2026", "A", "3月", 统计期=""), form("来件", "B", "表", 100, 统计期="")
    package = hand_in(cli, "2026/3月", "来件", "--report", "2026Q1", "--period", "2026-02", "-o", "2020年5月/包.zip")
    lines = run(package, period="2020").lines
    assert dict(zip(lines["enterprise_id"], lines["period"], strict=True)) == {"A": "2026-03", "B": "2026-02"}


def test_it_says_what_is_still_open(cli):
    roster("县", "A", "B"), form("县", "C", "2026-02", "很多")
    with ZipFile(hand_in(cli, "县", "--report", "2026-02", status=1)) as archive:
        still_open = archive.read("说明.txt").decode().partition("尚未解决的")[2]
        manifest = json.loads(archive.read(MANIFEST))
    assert "示例B厂" in still_open and "示例C厂" in still_open
    assert (manifest["errors"], manifest["missing"]) == (1, 1)


def test_its_tables_to_hand_in_end_with_its_period(cli):
    with ZipFile(hand_in(cli, "县", "--report", "2026-01")) as archive:
        workbook = archive.extract("顺德区 2026-01 结果.xlsx")
    (row,) = (row for row in sheet_rows(workbook, "企业一览") if "示例A厂" in row.values())
    assert pytest.approx(0.275) in list(row.values())


@pytest.mark.parametrize(("output", "is_said"), [("县/结果/包.zip", False), ("包.zip", True)])
def test_one_that_later_runs_will_not_find_is_said_to_be_no_record(cli, output, is_said):
    assert ("put a copy there" in cli("hand-in", "县", "--report", "2026-02", "-o", output).output) == is_said


def test_it_is_never_replaced(cli, package):
    first = package.read_bytes()
    assert hand_in(cli, "县", "--report", "2026-02").name == "顺德区 2026-02 上报 (2).zip"
    refused = cli("hand-in", "县", "--report", "2026-02", "-o", package)
    assert (refused.exit_code, package.read_bytes()) == (2, first)


@pytest.mark.parametrize("arguments", [("--report", "2026-05"), ("--report", "2026-02", "-o", "包.xlsx")])
def test_nothing_is_written_for_a_period_without_forms_or_under_a_wrong_name(cli, arguments):
    before = set(Path().rglob("*"))
    assert (cli("hand-in", "县", *arguments).exit_code, set(Path().rglob("*"))) == (2, before)


def test_a_form_that_is_saved_meanwhile_leaves_no_package(cli, monkeypatch):
    write_results = packing.write_results

    def and_a_form_changes(*arguments, **options):
        form("县", "A", "2026-01", 5)
        write_results(*arguments, **options)

    monkeypatch.setattr(packing, "write_results", and_a_form_changes)
    done = cli("hand-in", "县", "--report", "2026-02")
    assert (done.exit_code, "A.csv" in done.output) == (2, True)
    assert not [path for path in Path("县").rglob("*") if path.is_file() and path.suffix != ".csv"]


def alter(package):
    rewrite_zip(package, lambda name, data: data.replace(b"900000", b"800000") if name == FORM else data)


def add(package):
    with ZipFile(package, "a") as archive:
        archive.writestr("原始资料/县/2026-02/B.csv", Path("县/2026-01/A.csv").read_bytes())


def remove(package):
    with ZipFile(shutil.move(package, "whole")) as whole, ZipFile(package, "w") as archive:
        for name in set(whole.namelist()) - {FORM}:
            archive.writestr(name, whole.read(name))


def flip_a_bit(package):
    data, member = bytearray(Path(package).read_bytes()), ZipFile(package).getinfo(FORM)
    data[member.header_offset + 30 + len(FORM.encode()) + 5] ^= 1
    Path(package).write_bytes(data)


@pytest.mark.parametrize("damage", [alter, add, remove, flip_a_bit])
def test_a_damaged_package_is_an_error_that_names_the_file_and_none_of_it_counts(cli, package, damage):
    file = "B.csv" if damage is add else "A.csv"
    damage(moved := shutil.move(package, "包.zip"))
    results = run(moved, form("南海", "C", "2026-02", 100, NANHAI))
    assert (kg(results), results.complete) == (27.5, False)
    assert f"2026-02/{file}" in finding(results, "package-damaged")["message"]
    checked = cli("verify", moved)
    assert (checked.exit_code, file in checked.output) == (1, True)


@pytest.mark.parametrize("left", [0.1, 0.5, 0.99])
def test_a_package_that_is_cut_short_gives_nothing(cli, package, left):
    """What is left may end with a whole workbook, which is a zip too."""
    Path("包.zip").write_bytes(package.read_bytes()[: int(left * package.stat().st_size)])
    results = run("包.zip", form("南海", "C", "2026-02", 100, NANHAI))
    assert (kg(results), loud(results), cli("verify", "包.zip").exit_code) == (27.5, ["file-damaged"], 2)


def test_a_damaged_record_is_an_error_and_the_forms_go_on(package):
    alter(package)
    results = run("县", report="2026-02")
    assert (kg(results), loud(results), len(results.revisions)) == (522.5, ["package-damaged"], 0)


def test_a_later_format_is_refused_by_name(package):
    with_new_hashes(package, lambda name, data: data.replace(b'"format": 1', b'"format": 2'))
    assert "package-too-new" in loud(run(package, form("南海", "C", "2026-02", 100, NANHAI)))


def test_other_figures_than_it_holds_are_said(cli, package):
    def as_an_older_version_had_it(name, data):
        if name == MANIFEST:
            return json.dumps(json.loads(data) | {"program": "0.9"})
        if not name.endswith("record.json"):
            return data
        record = json.loads(data)
        record["amounts"]["emitted"] = [amount and 2 * amount for amount in record["amounts"]["emitted"]]
        return json.dumps(record)

    with_new_hashes(package, as_an_older_version_had_it)
    results = run(package)
    message = finding(results, "package-differs")["message"]
    assert (kg(results), "1,045 → 522.5 kg" in message, "0.9" in message) == (522.5, True, True)
    assert cli("verify", package).exit_code == 1


def test_of_several_packages_of_one_book_the_latest_counts(cli):
    hand_in(cli, "县", "--report", "2026-02", "-o", "市/z.zip")
    form("县", "A", "2026-01", 1100), form("县", "A", "2026-03")
    shutil.copy(hand_in(cli, "县", "--report", "2026-03", "-o", "市/a.zip"), "市/a 副本.zip")
    results = run("市")
    assert (kg(results), loud(results)) == (825, [])


@pytest.mark.parametrize(("month", "region"), [("2026-04", NANHAI), ("2026-03", SANSHUI)])
def test_a_package_replaces_its_folders_record_even_if_that_had_the_wrong_month_or_county(cli, month, region):
    Path("市").mkdir()
    for period, code in ((month, region), ("2026-03", NANHAI)):
        shutil.rmtree("南海/表", ignore_errors=True)
        form("南海/表", "C", period, 100, code)
        shutil.copy(hand_in(cli, "南海", "--report", period), "市")
    assert kg(run("市")) == 27.5


def test_corrected_forms_beside_a_package_are_rivals_and_do_not_displace_it(cli):
    for who in "BC":
        form("县", who, "2026-01", 100), form("县", who, "2026-02", 100)
        form("市", who, "2026-01", 110), form("市", who, "2026-02", 110)
    hand_in(cli, "县", "--report", "2026-02", "-o", "市/县.zip")
    results = run("市")
    assert (kg(results), results.complete, set(results.questions["category"])) == (522.5, False, {"form"})


def test_a_year_or_a_quarter_is_handed_in_with_the_months_that_it_has(cli):
    form("南海", "C", "2026-02", 100, NANHAI)
    for period in ("2026Q1", "2026"):
        assert "只含2月" in ZipFile(hand_in(cli, "南海", "--report", period)).read("说明.txt").decode()


def test_two_are_compared_by_their_results(cli, package):
    form("县", "A", "2026-01", 1100)
    changes = emissions_batch.compare(package, hand_in(cli, "县", "--report", "2026-02"))
    assert changes.query("pollutant == '颗粒物'")["from_activity"].tolist() == pytest.approx([27.5])


def test_beside_its_own_folder_the_folder_counts(package):
    form("县", "A", "2026-01", 1100)
    results = run(shutil.move(package, "包.zip"), "县")
    assert (kg(results), loud(results)) == (550, [])


def test_it_is_last_years_history_and_only_one_year_goes_into_the_next(cli):
    for year in (2024, 2025):
        form(str(year), "A", f"{year}-02", year - 2000), settings(str(year), 编制单位="分局")
    hand_in(cli, "2024", "--report", "2024-02", "-o", "2025/2024.zip")
    hand_in(cli, "2025", "--report", "2025-02", "-o", "县/2025.zip")
    results = run(hand_in(cli, "县", "--report", "2026-02"), report="2026-02")
    assert figures(results)["same_month_last_year"] == pytest.approx(25 * 0.275)
    assert sorted(set(results.enterprises["year"])) == [2025, 2026]


@pytest.mark.parametrize("how", ["in a subfolder", "unpacked", "zipped again"])
def test_anywhere_else_it_is_an_error_and_does_not_count(package, how):
    form("南海", "C", "2026-02", 100, NANHAI)
    if how == "in a subfolder":
        shutil.copy(package, "南海/2026-02")
    elif how == "unpacked":
        ZipFile(package).extractall("南海/包")
    else:
        with ZipFile("南海/来件.zip", "w") as archive:
            archive.write(package, package.name)
    results = run("南海")
    assert (kg(results), loud(results)) == (27.5, ["package-misplaced"])


def test_a_zip_of_forms_is_no_package(cli):
    with ZipFile("表.zip", "w") as archive:
        archive.write("县/2026-01/A.csv", "A.csv")
    assert (kg(run("表.zip")), cli("verify", "表.zip").exit_code) == (275, 2)


def test_format_1_is_a_book(cli):
    """A: 400 m³ in February 2025, then 1,000, then 900 by a correction. B: 200 m³ with a filter and k assumed 0.5,
    which came after January was handed in, then 100 in a unit that an answer explains."""
    results = run(DATA / "format-1" / "package.zip", report="2026-02")
    amounts = figures(results)[["emitted", "previous_month", "same_month_last_year", "revised"]]
    assert amounts.tolist() == pytest.approx([275, 275 + 30.25, 110, 30.25])
    assert (revisions(results), "package-differs" in codes(results)) == ([("2026-01", "B", "late", 110)], False)
    assert cli("verify", DATA / "format-1" / "package.zip").exit_code == 0


def test_format_1_is_a_record():
    ZipFile(DATA / "format-1" / "package.zip").extractall()
    book = Path("原始资料/2026")
    (book / "结果").mkdir()
    shutil.copy(DATA / "format-1" / "package.zip", book / "结果")
    shutil.rmtree(book / "2025.zip")
    form(book, "A", "2026-01", 1100), settings(book, 假定k值=1), review(book, "2026-02/A.csv||2|原料用量|900000|950")
    assert revisions(run(book, report="2026-02")) == [
        ("2026-01", "A", "form", 100),
        ("2026-01", "B", "rules", -90),
        ("2026-02", "A", "correction", 50),
    ]
