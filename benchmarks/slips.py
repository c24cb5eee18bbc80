"""How many planted slips the checks find, and how many sound forms they doubt, in seeded made-up counties.

python benchmarks/slips.py [--counties N]
"""

import argparse
import csv
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import pandas as pd

import emissions_batch

HEADER = [
    "企业编号",
    "行政区划代码",
    "统计期",
    "行业代码",
    "工段名称",
    "产品名称",
    "工艺名称",
    "产品产量",
    "原料用量",
    "产品单位",
    "原料单位",
    "治理技术",
    "k值",
]
TRADES = [  # the words, unit and facility of a stage; its usual monthly amount; its pollutant and kg per unit; η
    (("2011", "下料", "锯材", "锯切", "立方米", "袋式除尘"), 500, "颗粒物", 0.243, 0.9),
    (("2120", "下料", "", "机加工", "立方米", "袋式除尘"), 250, "颗粒物", 0.275, 0.9),
    (("2929", "", "塑料零件", "注塑", "吨", "活性炭吸附"), 40, "挥发性有机物", 2.7, 0.21),
    (("2452", "印刷", "", "移印", "千克", "活性炭吸附"), 120, "挥发性有机物", 0.563, 0.21),
]
SLIPS = {
    "× 10,000": lambda row: {"amount": row["amount"] * 10_000},
    "× 1,000": lambda row: {"amount": row["amount"] * 1000},
    "÷ 1,000": lambda row: {"amount": row["amount"] / 1000},
    "× 10": lambda row: {"amount": row["amount"] * 10},
    "÷ 10": lambda row: {"amount": row["amount"] / 10},
    "× 3": lambda row: {"amount": row["amount"] * 3},
    "k ÷ 10": lambda row: {"k": row["k"] / 10},
    "the wrong year": lambda row: {"period": f"2025-{row['month']:02}"},
    "last month's date": lambda row: {"period": f"2026-{row['month'] - 1:02}" if row["month"] > 1 else "2025-12"},
}


def sound_rows(random: Random, sites: int, months: int) -> list[dict]:
    """Sizes scatter by a factor of 2.5, and a site's months by 25%. February has half the output."""
    rows = []
    for site in range(sites):
        trade, size, k = random.choice(TRADES), random.lognormvariate(0, 0.9), random.choice([0.8, 0.9, 1])
        for month in range(1, months + 1):
            amount = trade[1] * size * random.lognormvariate(0, 0.22) * (0.5 if month == 2 else 1)
            when = {"month": month, "period": f"2026-{month:02}"}
            rows.append({"id": f"S{site}", "trade": trade, "amount": round(amount, 2), "k": k, "slip": ""} | when)
    return rows


def emitted(row: dict) -> float:
    *_, coefficient, efficiency = row["trade"]
    return row["amount"] * coefficient * (1 - efficiency * row["k"])


def write_months(folder: Path, rows: list[dict]) -> None:
    """One file for each month, with a line for each site."""
    for month in {row["month"] for row in rows}:
        with (folder / f"{month}月.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(HEADER)
            for row in (row for row in rows if row["month"] == month):
                *words, unit, facility = row["trade"][0]
                amounts = [f"{row['amount']:f}"] * 2 + [unit] * 2
                writer.writerow([row["id"], "441322", row["period"], *words, *amounts, facility, row["k"]])


def write_reviewed_province(folder: Path, sites: int) -> None:
    """Half a year, with a thousandfold slip in one row of a hundred. The review sheet corrects every other one."""
    folder.mkdir()
    rows, entries = sound_rows(Random(1), sites, 6), [["文件", "行号", "项目", "填报值", "改为"]]
    for number, row in enumerate(rows[::101]):
        typed = round(row["amount"] * 1000)
        if number % 2:
            place = f"{row['month']}月.csv", int(row["id"][1:]) + 2
            entries += [[*place, item, typed, row["amount"]] for item in ("产品产量", "原料用量")]
        row["amount"] = typed
    write_months(folder, rows)
    with (folder / "entries.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(entries)


def try_county(seed: int, months: int) -> list[dict]:
    """Eighty sites, of which four slip in the latest month. Says which of that month's forms are doubted."""
    random = Random(seed)
    rows = sound_rows(random, 80, months)
    latest = [row for row in rows if row["month"] == months]
    totals = pd.Series([emitted(row) for row in latest]).groupby([row["trade"][2] for row in latest]).sum()
    for number, row in enumerate(random.sample(latest, 4)):
        slip, true = list(SLIPS)[(4 * seed + number) % len(SLIPS)], emitted(row)
        row |= SLIPS[slip](row) | {"slip": slip}
        counted = emitted(row) if row["period"] == f"2026-{months:02}" else 0
        row["matters"] = abs(counted - true) >= 0.01 * totals[row["trade"][2]]
    with TemporaryDirectory() as folder:
        write_months(Path(folder), rows)
        doubted = set(emissions_batch.run(folder).review["enterprise_id"])
    return [row | {"months": months, "doubted": row["id"] in doubted} for row in latest]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--counties", type=int, default=27)
    counties = range(parser.parse_args().counties)
    forms = pd.DataFrame([form for months in (1, 2, 6) for seed in counties for form in try_county(seed, months)])
    for title, chosen in (("All forms", forms), ("Slips of 1% of a total or more", forms[forms["matters"].eq(True)])):
        counts = chosen.groupby(["slip", "months"])["doubted"].agg(lambda found: f"{found.sum()} of {len(found)}")
        print(f"{title}, doubted, by the months filed so far:\n{counts.unstack().rename({'': 'sound'})}\n")
