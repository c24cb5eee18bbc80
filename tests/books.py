"""Made-up counties' folders. All cut bamboo: 0.275 kg of particulate per m³, of which a bag filter removes 90% × k."""

import csv
import re
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
from openpyxl.utils import coordinate_to_tuple

import emissions_batch
from tests.helpers import PM, cutting, emitted, rows_of, write_csv

SHUNDE, NANHAI, SANSHUI = "440606", "440605", "440607"
FILTER = {"颗粒物治理技术": "袋式除尘"}
ROSTER = "企业编号|企业名称|行政区划代码|乡镇|行业代码|报送频次|开始报送|停止报送"
REVIEW = "文件|工作表|行号|项目|填报值|改为"


def form(folder, who, period, amount=1000, region=SHUNDE, name="", **more):
    row = cutting(企业编号=who, 企业名称=f"示例{who}厂", 行政区划代码=region, 统计期=period, 原料用量=amount)
    return write_csv(Path(folder, period, f"{name or who}.csv"), [row | more])


def roster(folder, *sites, region=SHUNDE):
    """Each is an id, or a whole row."""
    rows = (site if "|" in site else f"{site}|示例{site}厂|{region}||2120|月||" for site in sites)
    return write_csv(Path(folder, "企业名录.csv"), rows_of(ROSTER, *rows))


def settings(folder, **values):
    return write_csv(Path(folder, "设置.csv"), [["设置项", "取值"], *values.items()])


def review(folder, *entries):
    return write_csv(Path(folder, "核实表.csv"), rows_of(REVIEW, *entries))


def run(*inputs, **options):
    return emissions_batch.run(list(inputs), lang="en", **options)


def kg(results):
    return pytest.approx(emitted(results, PM))


def figures(results):
    return results.report.set_index("pollutant").loc[PM]


def due(results, month):
    """How many sites were due, and how many filed."""
    row = results.monthly.query("month == @month and level == 'province' and pollutant == '颗粒物'").iloc[0]
    return row["due"], row["filed"]


def revisions(results):
    found = results.revisions.query("pollutant == '颗粒物'")
    return [(own.month, own.enterprise_id, own.cause, round(own.change / 0.275, 6)) for own in found.itertuples()]


def hand_in(cli, *arguments, status=0):
    """Returns the package."""
    before = set(Path().rglob("*.zip"))
    done = cli("hand-in", *arguments)
    assert done.exit_code == status, done.output
    (package,) = set(Path().rglob("*.zip")) - before
    return package


def unpacked(package, folder="别处"):
    """Returns its workbook."""
    with ZipFile(package) as archive:
        archive.extractall(folder)
    (workbook,) = Path(folder).glob("*.xlsx")
    return workbook


def followed(workbook, formula):
    """The file that a link opens, and the content of the cell that it opens at."""
    file, sheet, cell = re.match(r"""=HYPERLINK\("([^#]*)#(?:'(.+)'!)?(\w+)",""", formula).groups()
    path = workbook.parent / file if file else workbook
    if sheet:
        return path, openpyxl.load_workbook(BytesIO(path.read_bytes()))[sheet.replace("''", "'")][cell].value
    row, column = coordinate_to_tuple(cell)
    return path, list(csv.reader(path.read_text(encoding="utf-8").splitlines()))[row - 1][column - 1]
