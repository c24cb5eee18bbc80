"""A made-up county's first quarter, as a folder of forms. March has a few slips to find."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.values.periods import Period
from emissions_batch.report.template.example import BRANDS, PM, Plant, Record
from emissions_batch.report.template.workbook import stage_columns
from emissions_batch.survey.roster.sheet import HEADERS

_COUNTY = "440606"
_TOWNS = ("东湖镇", "西岭镇", "南溪镇", "北山街道", "新港镇")
_TRADES = ("竹藤家具", "木业", "玩具", "竹藤家具", "木业", "竹藤家具")
_MONTHS = [Period(2026, month, month) for month in (1, 2, 3)]


def example_county(catalog: Catalog) -> dict[Path, pd.DataFrame]:
    """Its files by their paths, each as a table of texts."""
    headers = {column.field: column.title.zh for column in stage_columns(catalog)}
    sites = list(_sites())
    files = {
        Path("企业名录.csv"): pd.DataFrame(sites).rename(columns={name: text.zh for name, text in HEADERS.items()}),
        Path("设置.csv"): pd.DataFrame({"设置项": ["编制单位"], "取值": ["示例生态环境分局"]}),
    }
    for month in _MONTHS:
        forms = [_form(number, site, month) for number, site in enumerate(sites)]
        for site, rows in zip(sites, _with_slips(forms) if month == _MONTHS[-1] else forms, strict=True):
            if rows:
                table = pd.DataFrame(rows)
                table = table[[field for field in headers if field in table]].rename(columns=headers)
                files[Path(f"{month.first}月", f"{site['name']}.csv")] = table
    return files


def is_of_the_example(ids: Iterable[str]) -> bool:
    """Whether any of these enterprises is one of its sites."""
    return not {site["id"] for site in _sites()}.isdisjoint(ids)


def _sites() -> Iterator[Record]:
    for number, brand in enumerate(BRANDS.split()):
        yield {
            "id": f"DEMO-{number + 101}",
            "name": f"示例{brand}{_trade(number)}厂",
            "region": _COUNTY,
            "town": _TOWNS[number % len(_TOWNS)],
            "frequency": "月",
            "phone": f"0757-0000{number + 1:04}",
        }


def _trade(number: int) -> str:
    return _TRADES[number % len(_TRADES)]


def _form(number: int, site: Record, month: Period) -> list[Record]:
    identity = {name: site[name] for name in ("id", "name", "region")} | {"period": str(month)}
    return [identity | row for row in Plant(100 * number + 7).rows(_trade(number), month)]


def _with_slips(forms: list[list[Record]]) -> Sequence[list[Record]]:
    """The first row of a form is its cutting or moulding, and a furniture factory's second its spraying."""
    forms[0][1]["material_unit"] = "吨"  # the figure is in kilograms
    forms[3][0]["material_amount"] = f"约{forms[3][0]['material_amount']:g}"
    forms[5][0][f"{PM}:technology"] = "双桶布袋吸尘机"
    forms[7] = [row | {"period": str(_MONTHS[-2])} for row in forms[7]]  # last month's date was left standing
    forms[8] = [row | {"period": ""} for row in forms[8]]
    forms[12] = forms[16] = []
    return forms
