"""Seeded surveys for the benchmarks: the example's invented plants, spread over the counties of Guangdong."""

import csv
from collections.abc import Iterable, Iterator
from itertools import count, groupby, islice
from pathlib import Path
from random import Random

import openpyxl
import xlsxwriter
from stdnum.cn import uscc

from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.coefficients.matching.tables import match
from emissions_batch.coefficients.model import Combination
from emissions_batch.core.values import regions
from emissions_batch.core.values.periods import Period
from emissions_batch.core.values.units import result_factor
from emissions_batch.report.template.example import Plant, Record
from emissions_batch.report.template.workbook import stage_columns, write_template

SEED = 2026
TRADES = ["竹藤家具"] * 4 + ["木业"] * 3 + ["玩具"] * 2 + ["羽绒"]
CATALOG = load_catalog()
COLUMNS = [column for column in stage_columns(CATALOG) if column.field != "hint"]


def enterprises(months: int = 0) -> Iterator[list[Record]]:
    """Each enterprise's rows. Without `months`, one in ten reports the year by month and the others as a whole."""
    random = Random(SEED)
    codes = (str(code) for code in range(440100, 445400) if code % 100 > 1)
    counties = [code for code in codes if regions.is_listed(code) and not regions.retired_in(code)]
    for number in count():
        county, trade, plant = random.choice(counties), random.choice(TRADES), Plant(SEED + 2 * number)
        code = f"91{county}MA{number:07}"
        identity = {
            "id": code + uscc.calc_check_digit(code),
            "name": f"示例{number:06}{trade}有限公司",
            "region": county,
        }
        by_month = range(1, (months or 12 * (random.random() < 0.1)) + 1)
        periods = [Period(2026, month, month) for month in by_month] or [Period(2026, 1, 12)]
        yield [identity | {"period": str(period)} | row for period in periods for row in plant.rows(trade, period)]


def _rows(stages: int) -> Iterator[list[object]]:
    yield [column.title.zh for column in COLUMNS]
    for record in islice((row for rows in enterprises() for row in rows), stages):
        yield [record.get(column.field) for column in COLUMNS]


def write_workbook(path: Path, stages: int) -> None:
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet("工段核算")
        for number, row in enumerate(_rows(stages)):
            sheet.write_row(number, 0, row)


def write_csv(path: Path, stages: int) -> None:
    _write_rows(path, _rows(stages))


def _write_rows(path: Path, rows: Iterable[list[object]]) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(rows)


def write_templates(folder: Path, files: int) -> None:
    """One enterprise's three months in each."""
    folder.mkdir()
    for number, rows in enumerate(islice(enterprises(months=3), files)):
        write_template(CATALOG, "zh", {"stage": rows}, folder / f"{number:05}.xlsx")


def write_saved_templates(folder: Path, files: int) -> None:
    """The blank template with nine rows typed in, as openpyxl saves it: three stages for each of three months."""
    folder.mkdir()
    write_template(CATALOG, "zh", {}, blank := folder / "blank.xlsx")
    workbook = openpyxl.load_workbook(blank)
    blank.unlink()
    sheet, fields = workbook["工段核算"], {column.title.zh: column.field for column in COLUMNS}
    headers = next(row for row in sheet.iter_rows() if row[0].value in fields)
    for number, rows in enumerate(islice((rows for rows in enterprises(months=3) if len(rows) >= 9), files)):
        stages = len(rows) // 3
        for offset, record in enumerate((row for n, row in enumerate(rows) if n % stages < 3), 1):
            for header in (cell for cell in headers if cell.value in fields):
                header.offset(offset).value = record.get(fields[header.value])
        workbook.save(folder / f"{number:05}.xlsx")


def write_city(folder: Path, sites: int) -> None:
    _write_forms(folder, islice(enterprises(months=12), sites))


def write_counties(folder: Path, sites: int) -> None:
    """Ten counties of 广州市, each a book with a roster, settings and a year's forms of so many sites."""
    plants = enterprises(months=12)
    for county in sorted(regions.counties_in("440100"))[:10]:
        own = [[row | {"region": county} for row in rows] for rows in islice(plants, sites)]
        _write_forms(folder / county, own)
        listed = [[rows[0]["id"], rows[0]["name"], county, "月"] for rows in own]
        _write_rows(folder / county / "企业名录.csv", [["企业编号", "企业名称", "行政区划代码", "报送频次"], *listed])
        _write_rows(folder / county / "设置.csv", [["设置项", "取值"], ["编制单位", regions.name(county)]])


def _write_forms(folder: Path, plants: Iterable[list[Record]]) -> None:
    """A form for each month: a plain sheet with the columns that it needs, as openpyxl saves it."""
    for rows in plants:
        columns = [column for column in COLUMNS if any(column.field in row for row in rows)]
        for period, own in groupby(rows, lambda row: str(row["period"])):
            workbook = openpyxl.Workbook()
            workbook.active.append([column.title.zh for column in columns])
            for row in own:
                workbook.active.append([row.get(column.field) for column in columns])
            (folder / period).mkdir(parents=True, exist_ok=True)
            workbook.save(folder / period / f"{rows[0]['name']}.xlsx")


def fill_in(folder: Path) -> None:
    """Type each last figure again, into forms that were sent out."""
    for path in folder.rglob("*.xlsx"):
        workbook = openpyxl.load_workbook(path)
        for header in (cell for cell in workbook.active[8] if cell.value == "上期参考"):
            for row in range(1, workbook.active.max_row - 7):
                header.offset(row, -1).value = header.offset(row).value
        workbook.save(path)


def write_doubts(folder: Path, sites: int) -> None:
    """A roster of all the sites. Every tenth has a second id, and every tenth a facility to ask about."""
    folder.mkdir()
    roster = ["企业编号,企业名称,行政区划代码,行业代码,报送频次"]
    survey = [
        "企业编号,企业名称,行政区划代码,统计期,行业代码,工段名称,工艺名称,原料用量,原料单位,颗粒物治理技术,颗粒物k值"
    ]
    for number in range(sites):
        name, facility = f"示例{number}厂", "袋式除尘" if number % 10 else f"{number}型收尘机"
        roster.append(f"E{number:07},{name},440606,2120,年")
        for prefix in "EF" if number % 10 == 5 else "E":
            survey.append(
                f"{prefix}{number:07},{name},440606,2026,2120,下料,机加工,{1000 + number},立方米,{facility},1"
            )
    for name, lines in (("roster", roster), ("survey", survey)):
        (folder / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")


def write_flat_tables(path: Path) -> None:
    """What the baseline merges with: coefficients and efficiencies, keyed as the surveys spell them."""
    fields = ("industry", "stage", "product", "material", "process")
    asked = {tuple(str(row[field]) for field in fields) for rows in islice(enterprises(), 500) for row in rows}
    coefficients, efficiencies = [], {}
    for industry, *names in sorted(asked):
        found = match(CATALOG, industry, "", Combination(*(name.strip("/") for name in names), ""))
        for use in found.uses:
            entry, pollutant = use.entry, CATALOG.pollutants[use.entry.pollutant]
            coefficients.append(
                dict(zip(("行业代码", "工段名称", "产品名称", "原料名称", "工艺名称"), (industry, *names), strict=True))
                | {
                    "pollutant": pollutant.name,
                    "medium": pollutant.medium,
                    "unit": pollutant.unit,
                    "basis": use.bases[0],
                }
                | {
                    "coefficient": entry.coefficient.constant,
                    "coefficient_unit": entry.unit.text,
                    "per": entry.unit.per.size,
                }
                | {"factor": result_factor(entry.unit.amount, pollutant.unit), "combination": str(found.combination)}
                | {"citation": entry.citation, "coefficient_cell": str(entry.place), "rule": use.rule}
            )
            for item in entry.technologies:
                row = {"coefficient_cell": str(entry.place), "technology": item.name, "efficiency": item.efficiency}
                efficiencies[entry, item.name] = row | {"technology_used": item.name, "efficiency_cell": item.cell}
    path.mkdir()
    for name, rows in (("coefficients", coefficients), ("efficiencies", list(efficiencies.values()))):
        with (path / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)


def write_export(path: Path, size: int) -> None:
    """A G106-1 export of 100 made-up industries, with made-up coefficients. One figure in a thousand is a slip."""
    random, pollutants = Random(SEED), ["颗粒物", "挥发性有机物", "二氧化硫", "氮氧化物", "化学需氧量", "氨氮"]
    headers = (
        "统一社会信用代码 单位详细名称 行政区划代码 行业代码 统计期 核算环节名称 原料名称 产品名称 工艺名称"
        " 产品产量 产品产量的计量单位 污染物名称 污染物产污系数 污染物计量单位 污染物处理工艺名称"
        " 污染物去除效率/排污系数 k值 污染物排放量(千克)"
    )

    def rows() -> Iterator[list[object]]:
        for number in count():
            industry, tonnes = 3100 + number % 100, round(random.lognormvariate(6, 0.5), 1)
            who = [f"E{number:07}", f"示例{number}厂", random.choice(["440604", "440605", "440606"]), industry, 2026]
            for stage in random.sample(range(8), 2):
                words = [f"工段{stage}", f"原料{stage}", f"产品{industry}", f"工艺{stage}", tonnes, "吨"]
                for pollutant in pollutants[stage % 4 :][:3]:
                    table = Random(f"{industry} {stage} {pollutant}")
                    coefficient = round(table.uniform(0.1, 20), 2) * (10 if random.random() < 0.001 else 1)
                    efficiency, k = table.randrange(50, 99), random.randrange(70, 101) / 100
                    emitted = round(coefficient * tonnes * (1 - efficiency / 100 * k), 3)
                    treatment = [f"P0{stage}|技术{stage}", efficiency, k]
                    yield [*who, *words, pollutant, coefficient, "千克/吨-产品", *treatment, emitted]

    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet("G106-1")
        for number, row in enumerate([headers.split(), *islice(rows(), size)]):
            sheet.write_row(number, 0, row)
