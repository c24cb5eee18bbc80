import hashlib
import re
from zipfile import ZipFile

import openpyxl
import pytest

import emissions_batch
from emissions_batch.report.results import glance
from emissions_batch.sheets.writing import bulk, table
from tests.helpers import EXAMPLE, PM, cutting, sheet_rows, washing, without_cached_values

LONG_IDS = ["913305231234567811", "913305231234567812"]


def values(path):
    workbook = openpyxl.load_workbook(path, data_only=True)
    return {
        (s.title, c.coordinate): c.value for s in workbook for row in s.iter_rows() for c in row if c.value is not None
    }


def unzipped(path):
    with ZipFile(path) as package:
        return [package.read(name).decode() for name in package.namelist()]


def assert_recomputes_to_our_numbers(path, resave, tmp_path):
    stripped = without_cached_values(path, tmp_path / "stripped.xlsx")
    ours = values(path)
    assert len(values(stripped)) < len(ours)
    expected = {place: v if isinstance(v, str) else pytest.approx(v, rel=1e-9, abs=1e-9) for place, v in ours.items()}
    assert values(*resave("xlsx", tmp_path / "recomputed", stripped)) == expected


def test_libreoffice_recomputes_our_numbers(example_workbook, resave, tmp_path):
    assert_recomputes_to_our_numbers(example_workbook, resave, tmp_path)


def test_long_tables_continue_on_the_next_sheet(account, resave, tmp_path, monkeypatch):
    monkeypatch.setattr(table, "ROWS_PER_SHEET", 5)
    rows = [washing(企业编号=name, 产品产量=n) for name in LONG_IDS for n in (1, 2)]
    results = account(*rows, cutting(行政区划代码="", 统计期=""), cutting(企业编号="X", 工艺名称="?", 工段名称="?"))
    results.write_workbook(tmp_path / "out.xlsx")
    assert {"Ledger", "Ledger (6)", "Enterprises (2)"} <= set(openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames)
    assert_recomputes_to_our_numbers(tmp_path / "out.xlsx", resave, tmp_path)
    formulas = re.findall(r"<f[^>]*>([^<]*)", "".join(map(str, unzipped(tmp_path / "out.xlsx"))))
    assert 1000 < max(map(len, formulas)) < 8192  # Excel's limit
    assert emissions_batch.compare(tmp_path / "out.xlsx", tmp_path / "out.xlsx")["old"].sum() == pytest.approx(
        results.lines["emitted"].fillna(results.lines["generated"]).sum()
    )


def test_an_enterprises_formula_reads_only_its_own_lines(example, example_workbook):
    lines = example.lines.groupby("enterprise_id").size()
    for row in sheet_rows(example_workbook, "企业汇总", formulas=True):
        first, last = re.search(r"\$(\d+):\$[A-Z]+\$(\d+)", row["产生量"]).groups()
        assert int(last) - int(first) + 1 == lines[row["企业编号"]]


def test_the_ledger_shows_where_each_number_comes_from(example_workbook):
    first = next(row for row in sheet_rows(example_workbook, "核算台账") if row["企业编号"] == "H201")
    assert "2019" in first["系数出处"]
    assert [first[name] for name in ("系数所在单元格", "耗电量(千瓦时)", "来源工作表", "来源行")] == [
        "coefficient_tables.xlsx [2023（部分）] H5",
        45000,
        "工段核算",
        5,
    ]
    assert hashlib.sha256(EXAMPLE.read_bytes()).hexdigest() in values(example_workbook).values()
    assert all(openpyxl.load_workbook(example_workbook)[name]._charts for name in ("总览", "月度趋势"))


def test_the_overview_accounts_for_every_row(account, tmp_path):
    account(cutting(), cutting(企业编号="B", 原料用量="?"), {"企业编号": "合计", "原料用量": 1}).write_workbook(
        tmp_path / "out.xlsx"
    )
    assert "Rows read 3 = accounted 1 + held back 1 + skipped 1" in values(tmp_path / "out.xlsx")["Overview", "A3"]
    held = [row for row in sheet_rows(tmp_path / "out.xlsx", "Enterprises") if row["Enterprise ID"] == "B"]
    assert {(row["Emitted"], row["Complete"]) for row in held} == {(None, "no")}


def test_where_to_act(account, tmp_path):
    cyclone, bag = ({"颗粒物治理技术": name, "颗粒物k值": k} for name, k in (("旋风除尘", 0.5), ("袋式除尘", 1)))
    account(cutting(**cyclone), cutting(企业编号="B"), cutting(企业编号="C", **bag)).write_workbook(
        tmp_path / "out.xlsx"
    )
    names = ("Rank", "Enterprise ID", "Cut at k = 1", "Cut with best technology", "Best listed technology")
    assert [[row[name] for name in names] for row in sheet_rows(tmp_path / "out.xlsx", "Where to act")] == [
        [1, "B", 0, pytest.approx(275 * 0.9), "袋式除尘"],
        [2, "A", pytest.approx(275 * 0.4), pytest.approx(275 * 0.5), "袋式除尘"],
    ]


def test_the_tables_to_hand_in(account, tmp_path):
    rows = [cutting(企业名称="甲"), cutting(企业编号="B", 行政区划代码="441302"), cutting(企业编号="C", 原料用量="?")]
    account(*rows, cutting(企业名称="甲", 统计期="2020"), cutting(企业编号="D", 行政区划代码="")).write_workbook(
        tmp_path / "out.xlsx"
    )
    tonnes = f"{PM} Particulate matter\nGenerated (t)"
    found = sheet_rows(tmp_path / "out.xlsx", "Enterprises at a glance")
    assert [(row["Enterprise ID"], row["Complete"], row[tonnes]) for row in found if row["Year"] != "2020"] == [
        ("A", "yes", 0.275),
        ("C", "no", None),
        ("B", "yes", 0.275),
        ("D", "yes", 0.275),
        (None, "no", 0.825),
    ]
    found = [row for row in sheet_rows(tmp_path / "out.xlsx", "Regions at a glance") if row["Year"] != "2020"]
    assert [(row["Region"], row["Incomplete enterprises"], row[tonnes]) for row in found] == [
        ("广东省", 1, 0.55),
        ("佛山市", 1, 0.275),
        ("顺德区", 1, 0.275),
        ("惠州市", 0, 0.275),
        ("惠城区", 0, 0.275),
        ("unknown", 0, 0.275),
        ("Total", 1, 0.825),
    ]


def test_many_pollutants_go_on_to_another_sheet(account, tmp_path, monkeypatch):
    monkeypatch.setattr(glance, "_MOST_COLUMNS", 4)
    account(washing()).write_workbook(tmp_path / "out.xlsx")
    sheets = [sheet_rows(tmp_path / "out.xlsx", f"Enterprises at a glance{more}") for more in ("", " 2")]
    assert [[name.split()[0] for name in rows[0] if "Emitted" in name] for rows in sheets] == [
        [PM, "化学需氧量"],
        ["氨氮", "总磷"],
    ]


def test_names_and_causes_lead_to_their_rows(example_workbook):
    workbook = openpyxl.load_workbook(example_workbook)

    def target(cell):
        sheet, _, address = cell.hyperlink.location.rpartition("!")
        return workbook[sheet.strip("'")][address.replace("$", "")]

    names = workbook["企业一览"]["B"][3:-1]
    assert [target(cell).value for cell in names] == [cell.value for cell in names]
    causes = list(workbook["问题汇总"].iter_rows(min_row=4))
    assert [target(row[5]).value for row in causes] == [row[3].value for row in causes]


def test_keys_are_hidden_inputs_validated_and_page_breaks_not_overridden(example_workbook):
    workbook = openpyxl.load_workbook(example_workbook)
    ledger = workbook["核算台账"]
    letters = {cell.value: cell.column_letter for cell in ledger[3]}
    assert ledger.column_dimensions[letters["汇总键"]].hidden
    (rule,) = [rule for rule in ledger.data_validations.dataValidation if f"{letters['k 值']}4" in rule.sqref]
    assert (rule.type, float(rule.formula1), float(rule.formula2)) == ("decimal", 0, 1)
    broken = [sheet for sheet in workbook if sheet.row_breaks.brk]
    assert broken
    assert not any(
        sheet.sheet_properties.pageSetUpPr and sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in broken
    )


def test_a_correction_counts_in_a_workbook_saved_without_values(account, tmp_path):
    account(cutting(), cutting(企业编号="B", 颗粒物治理技术="袋式除尘", 颗粒物k值=1)).write_workbook(
        tmp_path / "old.xlsx"
    )
    workbook = openpyxl.load_workbook(tmp_path / "old.xlsx")
    next(cell for cell in workbook["Coefficients used"]["C"] if cell.value == 275).value = 550
    workbook.save(tmp_path / "new.xlsx")
    changes = emissions_batch.compare(tmp_path / "old.xlsx", tmp_path / "new.xlsx").query("pollutant == @PM")
    assert dict(changes[["enterprise_id", "new"]].to_numpy()) == pytest.approx({"A": 550, "B": 55})


def test_the_overview_names_a_draft_edition(example_workbook, account, tmp_path):
    assert "草稿" in values(example_workbook)["总览", "A4"]
    account(cutting()).write_workbook(tmp_path / "out.xlsx")
    assert ("Overview", "A4") not in values(tmp_path / "out.xlsx")


def test_zip64_is_used_only_by_a_part_that_needs_it(account, tmp_path, monkeypatch):
    results = account(*(cutting(企业编号=f"E{n}") for n in range(40)))
    results.write_workbook(tmp_path / "plain.xlsx")
    sizes = sorted(part.file_size for part in ZipFile(tmp_path / "plain.xlsx").infolist())
    monkeypatch.setattr(bulk, "ZIP64_LIMIT", sizes[-2])
    results.write_workbook(tmp_path / "out.xlsx")
    assert [p.file_size for p in ZipFile(tmp_path / "out.xlsx").infolist() if p.extract_version >= 45] == sizes[-1:]


def test_the_overview_warns_of_the_drafts_vocs_efficiencies(account, catalog, tmp_path):
    entry = next(e for e in catalog.entries if e.industries == ("201",) and e.pollutant == "挥发性有机物")
    technology = next(item.name for item in entry.technologies if item.efficiency)
    row = dict(zip(("工段名称", "产品名称", "原料名称", "工艺名称"), entry.combination, strict=False))
    row |= {
        "企业编号": "A",
        "行业代码": "2013",
        "产品产量": 1,
        "产品单位": "立方米",
        "挥发性有机物治理技术": technology,
    }
    account(row).write_workbook(tmp_path / "out.xlsx")
    assert "2019 draft's. Like figures of 212" in values(tmp_path / "out.xlsx")["Overview", "A4"]


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ("440606", {"province": "顺德区 only", "city": "顺德区 only", "county": None}),
        ("440605", {"province": "佛山市 only", "city": None, "county": None}),
        ("441302", {"province": None, "city": None, "county": None}),
    ],
)
def test_a_countys_total_is_not_passed_off_as_its_provinces(account, tmp_path, other, expected):
    account(cutting(), cutting(企业编号="B", 行政区划代码=other)).write_workbook(tmp_path / "out.xlsx")
    assert {row["Level"]: row.get("Covers") for row in sheet_rows(tmp_path / "out.xlsx", "Regions")} == expected
    note = values(tmp_path / "out.xlsx")["Regions", "A2"]
    assert ("not those regions' totals" in note) == any(expected.values())
