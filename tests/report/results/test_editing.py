"""What auditors do to the results, done in LibreOffice itself."""

import openpyxl
import pytest

import emissions_batch
from emissions_batch.report.results import summaries
from tests.helpers import PM, cutting, edit_in_office, sheet_rows, write_csv

IDS = ["913305231234567811", "913305231234567812"]
# Each enterprise generates 275 kg. The first has a bag filter (90%) and emits 27.5; the second a cyclone (80%), and 55.
# Ledger rows 4 and 6 are their particulate, 5 and 7 their gas. Row 5 of Coefficients used is the cyclone.
SORT, COPY = ["sort", "Ledger", "Emitted", False], ["insert", "Ledger", 4, 5]
CASES = {
    "sorted": [SORT],
    "sorted_then_k": [["sort", "Ledger", "Emitted", True], ["type", "Ledger", 4, "k", 0]],
    "others_sorted": [
        ["sort", "Enterprises", "Emitted", False],
        ["sort", "Regions", "Emitted", False],
        ["sort", "Coefficients used", "Coefficient No.", False],
        ["type", "Ledger", 4, "k", 0],
    ],
    "copied_above": [COPY],
    "copied_below": [["insert", "Ledger", 8, 4]],
    "deleted": [["delete", "Ledger", 4], ["insert", "Ledger", 4, 6]],
    "coefficient": [["type", "Coefficients used", 5, "Coefficient", 550]],
    "efficiency": [["type", "Coefficients used", 5, "Efficiency η", 0.5]],
    "overtyped": [["type", "Ledger", 4, "Coefficient", 550]],
    "typed_line": [
        ["insert", "Ledger", 5],
        ["type", "Ledger", 5, "Pollutant", PM],
        ["type", "Ledger", 5, "Emitted", 9],
    ],
    "other_enterprise": [COPY, ["type", "Ledger", 4, "Enterprise ID", "C"]],
    "total_overtyped": [["type", "Enterprises", 4, "Emitted", 1]],
    "amount": [SORT, ["type", "Ledger", 6, "Reported quantity", 100]],
    "copied_and_changed": [COPY, ["type", "Ledger", 4, "k", 0]],
    "result_overtyped": [["type", "Ledger", 4, "Emitted", 7.5]],
    "cancelling": [["type", "Ledger", 4, "Reported quantity", 3000], ["type", "Ledger", 6, "Reported quantity", 0]],
    "undone": [["type", "Ledger", 4, "k", 0], ["type", "Ledger", 4, "k", 1]],
    "removal_overtyped": [["type", "Industries", 4, "Removed", 1]],
    "glance_overtyped": [["type", "Enterprises at a glance", 6, f"{PM} Particulate matter\nEmitted (t)", 0.08]],
    "report_overtyped": [["put", "Monthly report", "B8", 0.08]],
    "overview_overtyped": [["put", "Overview", "G7", 0.08]],
    "k_85": [["type", "Ledger", 4, "k", 85]],
}


def edited(folder, cases):
    rows = [
        cutting(企业编号=IDS[n], 行政区划代码=f"44060{5 + n}", 颗粒物治理技术=name, 颗粒物k值=1, 统计期="2026-03")
        for n, name in enumerate(["袋式除尘", "旋风除尘"])
    ]
    results = emissions_batch.run(write_csv(folder / "survey.csv", rows), lang="en", report="2026-03")
    results.write_workbook(folder / "out.xlsx")
    edit_in_office(folder / "out.xlsx", folder, cases)
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return edited(tmp_path_factory.mktemp("edited"), CASES)


def particulate(path, name, header_row=3):
    return [row for row in sheet_rows(path, name, header_row) if PM in str(row["Pollutant"])]


def verdicts(path):
    workbook = openpyxl.load_workbook(path, data_only=True)
    places = {"Overview": "B5", "Monthly report": "A3", "Enterprises at a glance": "C1", "Regions at a glance": "C1"}
    return [workbook[sheet][cell].value for sheet, cell in places.items()]


def test_totals_follow(folder):
    expected = {
        "sorted": (27.5, 55),
        "sorted_then_k": (275, 55),
        "others_sorted": (275, 55),
        "copied_above": (55, 55),
        "copied_below": (55, 55),
        "deleted": (0, 110),
        "coefficient": (55, 110),
        "efficiency": (27.5, 137.5),
        "overtyped": (55, 55),
        "amount": (27.5, 5.5),
        "copied_and_changed": (302.5, 55),
        "cancelling": (82.5, 0),
        "undone": (27.5, 55),
    }
    header = f"{PM} Particulate matter\nEmitted (t)"
    for case, (first, second) in expected.items():
        path, total = folder / f"{case}.xlsx", first + second
        found = {
            "enterprises": [
                r["Emitted"] for r in sorted(particulate(path, "Enterprises"), key=lambda r: r["Enterprise ID"])
            ],
            "regions": sorted(row["Emitted"] for row in particulate(path, "Regions")),
            "industries": [row["Emitted"] for row in particulate(path, "Industries")],
            "overview": [1000 * particulate(path, "Overview", 6)[0]["Emitted"]],
            "glance": [1000 * row[header] for row in sheet_rows(path, "Enterprises at a glance")],
            "regions_glance": [1000 * row[header] for row in sheet_rows(path, "Regions at a glance")],
        }
        assert found == {
            "enterprises": pytest.approx([first, second]),
            "regions": pytest.approx(sorted([first, second, total, total])),
            "industries": pytest.approx([total]),
            "overview": pytest.approx([total]),
            "glance": pytest.approx([first, second, total]),
            "regions_glance": pytest.approx([total, first, second, total]),
        }, case
        assert "disagree" not in str(verdicts(path)), case
        changes = emissions_batch.compare(folder / "out.xlsx", path).query("pollutant == @PM")
        assert changes["new"].sum() == pytest.approx(total), case

    for case in CASES.keys() - expected.keys() - {"result_overtyped"}:
        assert all("disagree" in text for text in verdicts(folder / f"{case}.xlsx")), case
    with pytest.raises(emissions_batch.InputError, match=r'\[Ledger\] [A-Z]+4: "85" is out of range'):
        emissions_batch.compare(folder / "out.xlsx", folder / "k_85.xlsx")


@pytest.mark.parametrize("case", ["sorted", "undone"])
def test_a_sorted_ledger_is_not_edited(folder, case):
    assert verdicts(folder / f"{case}.xlsx") == ["The ledger, enterprises, regions and industries agree.", *[None] * 3]
    assert {row["Passes"] for row in sheet_rows(folder / f"{case}.xlsx", "Checks")} == {"yes", None}


@pytest.mark.parametrize(
    ("case", "lines", "tonnes"),
    [
        ("coefficient", 2, f"{PM} +0.0825 t"),
        ("efficiency", 1, f"{PM} +0.0825 t"),
        ("overtyped", 1, f"{PM} +0.0275 t"),
        ("amount", 1, f"{PM} -0.0495 t"),
        ("sorted_then_k", 1, f"{PM} +0.2475 t"),
        ("others_sorted", 1, f"{PM} +0.2475 t"),
        ("result_overtyped", 1, f"{PM} -0.020 t"),
        ("copied_above", 1, f"{PM} +0.0275 t"),
        ("copied_below", 1, f"{PM} +0.0275 t"),
        ("copied_and_changed", 1, f"{PM} +0.275 t"),
        ("deleted", 2, f"{PM} +0.0275 t"),
        ("cancelling", 2, "the totals in tonnes do not"),
    ],
)
def test_an_edit_shows_on_all_that_is_handed_in(folder, case, lines, tonnes):
    path = folder / f"{case}.xlsx"
    assert verdicts(path) == [f"Edited. Ledger lines that differ from the run: {lines}; {tonnes}."] * 4
    assert [row["Passes"] for row in sheet_rows(path, "Checks")].count("no") == 1


def test_a_ledger_too_long_to_search_gives_no_wrong_total(tmp_path, monkeypatch):
    monkeypatch.setattr(summaries, "SORTABLE_LINES", 3)
    edited(tmp_path, {"sorted": [SORT], "copied": [COPY]})
    for path in (tmp_path / "sorted.xlsx", tmp_path / "copied.xlsx"):
        assert [row["Emitted"] for row in particulate(path, "Enterprises")] in (["#N/A", "#N/A"], ["#N/A", 55])
        assert "disagree" in verdicts(path)[0]
