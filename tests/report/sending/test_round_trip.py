"""A form that comes back with the last figures gives the last emissions, however the last report was laid out."""

from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import emissions_batch
from emissions_batch.ui.cli import app
from tests.helpers import (
    COD,
    PM,
    SEWAGE,
    VOCS,
    answers,
    as_table,
    cutting,
    fill_in,
    material,
    spraying,
    stage,
    washing,
    welding,
    write_csv,
    write_sheets,
)

MARCH, APRIL, BOTH = "2026-03", "2026-04", "两份都计入"
WATER = ["工业废水量", COD, "氨氮", "总磷", "总氮"]
TANK = "厌氧生物处理法+好氧生物处理法"
STAGES = [
    (cutting(), {PM: ["布袋除尘器", "旋风", "袋式除尘（停用）", "无"]}, [PM]),
    (spraying(), {PM: ["水帘柜"], VOCS: ["光解", "低温等离子体+光解"]}, [PM, VOCS]),
    (washing(), {PM: ["袋式除尘"], "废水": [SEWAGE], COD: [SEWAGE, "无"]}, [PM, *WATER]),
    (stage("1941", "", "所有", "所有", "所有", 产品产量=1, 产品单位="吨"), {PM: ["袋式除尘"]}, [PM]),
    (
        stage("2925", "", "湿法+干法+后处理", "", "聚氨酯合成革", 产品产量=1, 产品单位="万平方米"),
        {"废气": ["活性炭吸附"], VOCS: ["光解"], "废水": [TANK]},
        [VOCS, "DMF", *WATER],
    ),
    (stage("2019", "改性", "化学处理", 产品产量=1, 产品单位="m3"), {VOCS: ["光解"]}, [VOCS, COD]),
    (stage("2452", "注塑", "注塑", "ABS", 原料用量=1, 原料单位="吨"), {VOCS: ["活性炭吸附"]}, [VOCS]),
    (stage("2452", "注塑", "注塑", "PP", 原料用量=1, 原料单位="吨", 活性炭使用量=30), {VOCS: ["光解"]}, [VOCS]),
]
"""A row, the technologies that each group of columns may name, and its pollutants."""
WAYS_TO_K = [
    {"k值": 1},
    {"k值": 0.5},
    {},
    {"设施耗电量": 600, "设施额定功率": 10, "设施运行时间": 100},
    {"设施耗电量": 450, "设施额定功率": 10, "设施运行时间": 50},
    {"设施运行时间": 80},
    {"设施故障时间": 20},
]
AMOUNTS = {"产品产量": "产品单位", "原料用量": "原料单位", "用量": "单位"}
ON_WATER = ("废水", COD)

one_of = st.sampled_from
amounts = one_of([100, 100, 40, 2.5])


def with_amount(row, amount):
    return row | {name: amount for name in AMOUNTS if name in row}


def times(row, factor):
    return row | {name: row[name] * factor for name in (*AMOUNTS, "活性炭使用量") if name in row}


def is_treatment(name):
    return name.endswith(("治理技术", "k值")) or "设施" in name or name == "废水回用率"


@st.composite
def treated(draw, kind):
    row, technologies, _ = kind
    row = with_amount(row, draw(amounts))
    for group, names in technologies.items():
        if name := draw(one_of([*names, ""])):
            cells = {"治理技术": name} | draw(one_of(WAYS_TO_K))
            row |= {group + header: cell for header, cell in cells.items()}
    extras = {"正常生产时间": [200, 160, ""], "生产线": ["", "", "1号线", "2号线"], "备注": ["", "", "白班", "夜班"]}
    extras |= {"废水回用率": ["", 30]} if "废水" in technologies else {}
    return row | {name: draw(one_of(cells)) for name, cells in extras.items()}


@st.composite
def paint(draw):
    name = draw(one_of(["PU底漆", "PU底漆", "水性面漆", "稀释剂"]))
    cells = {"用量": amounts, "单位": one_of(["吨", "千克"]), "生产线": one_of(["喷涂", "喷涂", "2号线", ""])}
    cells |= {"治理设施": one_of(["", "无", "水帘柜", "水帘柜+活性炭"]), "实测治理效率": one_of(["", "", 40])}
    row = material(name, 涂料类型="油性" if name == "稀释剂" else "", **draw(st.fixed_dictionaries(cells)))
    return row | {"不正常运行设施": draw(one_of(["", "活性炭"])) if "+" in row["治理设施"] else ""}


@st.composite
def sources(draw, has_water):
    """A strategy for the rows of one site. They have few stages, so that rows are often alike."""
    stages = [own for own in STAGES if COD in own[2] or not has_water]
    kind = "stage" if has_water else draw(one_of(["stage", "stage", "paint", "stage", "stated"]))
    if kind == "paint":
        return paint()
    if kind == "stated":
        return st.builds(lambda amount, k: welding(原料用量=amount, k值=k), amounts, one_of([1, 0.8]))
    return one_of(draw(st.lists(one_of(stages), min_size=1, max_size=2))).flatmap(treated)


def pollutants_of(row):
    words = ("行业代码", "工艺名称")
    return next((names for own, _, names in STAGES if all(own[word] == row.get(word) for word in words)), [])


def for_pollutant(row, pollutant):
    """As form G106-1 has it, with the treatment in columns without a prefix."""
    groups = (pollutant, "废水" if pollutant in WATER else "废气")
    group = next((group for group in groups if group + "治理技术" in row), pollutant)
    own = {
        name.removeprefix(group): cell for name, cell in row.items() if name.startswith(group) and "回用" not in name
    }
    kept = {name: cell for name, cell in row.items() if not is_treatment(name) or "回用" in name}
    return kept | own | {"污染物名称": pollutant}


def for_medium(row, is_water):
    return {name: cell for name, cell in row.items() if not is_treatment(name) or name.startswith(ON_WATER) == is_water}


@dataclass
class Report:
    """One site's files, as rows by sheet by file, with what the bureau has said of them."""

    files: dict
    counts: str = ""
    """The answer to which of its two files counts."""
    review: list = field(default_factory=list)
    shape: str = "upright"


def one_sheet(rows, **more):
    return Report({"a": {"Sheet1": rows}}, **more)


# Each layout takes `draw`, some rows, and a strategy for further rows.


def plain(draw, rows, more):
    return one_sheet(rows, shape=draw(one_of(["upright", "sideways", "units in headers"])))


def two_forms(draw, rows, more):
    other = draw(st.lists(more | one_of(rows), min_size=1, max_size=2))
    return Report({"a": {"Sheet1": rows}, "b": {"Sheet1": other}}, draw(one_of([BOTH, BOTH, "a.xlsx", "b.xlsx"])))


def copies(draw, rows, more):
    if draw(st.booleans()):
        return Report({"a": {"Sheet1": rows, "Sheet2": rows}})
    return Report({"a": {"Sheet1": rows}, "b": {"Sheet1": rows}})


def workshops(draw, rows, more):
    sheets = {"一车间": rows, "二车间": draw(st.lists(more | one_of(rows), min_size=1, max_size=2))}
    return Report({"a": sheets | ({"汇总": [*rows, *sheets["二车间"]]} if draw(st.booleans()) else {})})


def gas_and_water(draw, rows, more):
    rows = in_days(draw, rows) if draw(st.booleans()) else rows
    gas, water = ([for_medium(row, is_water) for row in rows] for is_water in (False, True))
    if draw(st.booleans()):
        return Report({"a": {"废气": gas, "废水": water}})
    factor, hours = draw(one_of([1, 1, 2])), draw(one_of([{}, {"正常生产时间": 300}]))
    files = {"废气": {"Sheet1": gas}, "废水": {"Sheet1": [times(row, factor) | hours for row in water]}}
    return Report(files, draw(one_of([BOTH, ""])) if factor == 1 else BOTH)


def by_pollutant(draw, rows, more):
    own = [for_pollutant(row, pollutant) for row in rows for pollutant in pollutants_of(row)]
    return one_sheet(own or rows)


def pollutant_beside_its_stage(draw, rows, more):
    own = draw(one_of(rows))
    if not pollutants_of(own):
        return one_sheet(rows)
    narrow = for_pollutant(own, draw(one_of(pollutants_of(own)))) | {"备注": draw(one_of(["", "白班", "夜班"]))}
    bare = [{name: cell for name, cell in row.items() if not is_treatment(name)} for row in rows]
    return one_sheet([*(bare if draw(st.booleans()) else rows), narrow])


def shared_amount(draw, rows, more):
    first = rows[0]
    second = first | draw(one_of([{}, {"活性炭使用量": 7}] if "活性炭使用量" in first else [{}]))
    if draw(st.booleans()):
        return one_sheet([first, with_amount(second, "同上"), *rows[1:]])
    return one_sheet([first, second, *rows[1:]], shape="merged")


def daily(draw, rows, more):
    return one_sheet(in_days(draw, rows))


def in_days(draw, rows):
    """Each day may have its own k, or its own meter readings."""

    def on(day, row):
        figures = {name: cell / day for name, cell in row.items() if name.endswith(("k值", "耗电量", "运行时间"))}
        return times(row, day) | (figures if varies else {}) | {"日期": f"{MARCH}-0{day}"}

    varies = draw(st.booleans())
    return [on(day, row) for day in (1, 2) for row in rows]


def months_across(draw, rows, more):
    return one_sheet(rows, shape="months across")


def to_date(draw, rows, more):
    periods = {"2026年1月": 1, "2026年1-2月": 2, "2026年1-3月": 3.5}
    return one_sheet([times(row, n) | {"统计期": period} for period, n in periods.items() for row in rows])


def reviewed(draw, rows, more):
    name = next(name for name in AMOUNTS if name in rows[0])
    entries = [{"行号": 2, "项目": name, "填报值": rows[0][name], "改为": 77}, {"行号": 2, "改为": "不计入"}]
    return one_sheet([*rows, draw(more)], review=[draw(one_of(entries))])


LAYOUTS = [
    *(plain, two_forms, copies, workshops, gas_and_water, by_pollutant, pollutant_beside_its_stage),
    *(shared_amount, daily, months_across, to_date, reviewed),
]


@st.composite
def reports(draw, layout):
    more = draw(sources(layout is gas_and_water))
    return layout(draw, draw(st.lists(more, min_size=1, max_size=3)), more)


def in_shape(rows, shape):
    if shape == "units in headers" and len({tuple(map(row.get, AMOUNTS.values())) for row in rows}) == 1:
        rows = [unit_in_header(row) for row in rows]
    if shape == "months across" and len({name for row in rows for name in AMOUNTS if name in row}) == 1:
        rows = [over_months(row) for row in rows]
    table = as_table(rows)
    return list(zip(*table, strict=True)) if shape == "sideways" else table


def unit_in_header(row):
    headers = {name: f"{name}({row[unit]})" for name, unit in AMOUNTS.items() if name in row}
    return {headers.get(name, name): cell for name, cell in row.items() if name not in AMOUNTS.values()}


def over_months(row):
    name = next(name for name in AMOUNTS if name in row)
    kept = {header: cell for header, cell in row.items() if header not in (name, "统计期")}
    return kept | {"年份": 2026, f"2月{name}": 7, f"3月{name}": row[name]}


def write_report(folder, who, report):
    for name, sheets in report.files.items():
        tables = {}
        for title, rows in sheets.items():
            own = {"企业编号": who, "企业名称": f"{who}厂"}
            rows = [row | own | ({"统计期": MARCH} if row["统计期"] == "2026" else {}) for row in rows]
            tables[title] = in_shape(rows, report.shape)
        path = write_sheets(folder / who / f"{name}.xlsx", **tables)
        if report.shape == "merged":
            workbook = openpyxl.load_workbook(path)
            top = next(cell for cell in workbook.active[1] if cell.value in AMOUNTS and cell.offset(1).value)
            workbook.active.merge_cells(f"{top.column_letter}2:{top.column_letter}3")
            workbook.save(path)


def write_county(folder, by_site):
    write_csv(folder / "设置.csv", [["设置项", "取值"], ["采用填报系数", "是"]])
    said, entries = [], []
    for who, report in by_site.items():
        write_report(folder, who, report)
        if report.counts:
            said.append(["报表", f"{who} {MARCH}", " | ".join(f"{name}.xlsx" for name in report.files), report.counts])
        entries += [{"文件": f"{who}/a.xlsx", "项目": "", "填报值": ""} | entry for entry in report.review]
    if said:
        write_csv(folder / "对照表.csv", [*answers(), *said])
    if entries:
        write_csv(folder / "核实表.csv", entries)


def sent_back(folder):
    """April's results, from forms in which each grey figure is typed again."""
    out = folder.with_name("out")
    arguments = ["template", "--from", str(folder), "--period", APRIL, "-o", str(out)]
    assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0
    for path in out.rglob("*.xlsx"):
        fill_in(path)
    return emissions_batch.run(out, stated_coefficients=True)


def totals(results, period, sites):
    lines = results.lines[(results.lines["period"] == period) & results.lines["enterprise_id"].isin(sites)]
    sums = lines.groupby(["enterprise_id", "pollutant"])[["generated", "emitted"]].sum()
    return sums.stack().to_dict()


@settings(max_examples=2, phases=[Phase.generate])
@given(st.fixed_dictionaries({layout.__name__ + n: reports(layout) for layout in LAYOUTS for n in "12"}))
def test_the_last_figures_give_the_last_emissions(by_site):
    """A run costs much more than a site, so each example is a county, whose sites are named for their layouts.

    A site that was held back has no emissions to repeat.
    """
    assume(len(set(map(repr, by_site.values()))) > 1.5 * len(LAYOUTS))  # the first example repeats the simplest sites
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "in")
        write_county(folder, by_site)
        before, after = emissions_batch.run(folder), sent_back(folder)
    whole = by_site.keys() - set(before.findings.query("severity == 'error'")["enterprise_id"])
    assert len(whole) >= len(by_site) / 2
    assert totals(after, APRIL, whole) == pytest.approx(totals(before, MARCH, whole))
