"""How wrong a county's monthly totals end if a clerk rings six factories a month, and how long the ranking takes.

python benchmarks/calls.py [--counties N] [--sites N]
"""

import argparse
import csv
import time
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import pandas as pd
from slips import emitted, sound_rows, write_months

import emissions_batch

MONTHS, CALLS, SLIPS_A_MONTH = 6, 6, 4
SLIPS = [  # `past` are the site's true amounts so far
    lambda row, past: {"amount": row["amount"] + sum(past)},
    lambda row, past: {"amount": row["amount"] * 12},
    lambda row, past: {"amount": 0},
    lambda row, past: {"amount": past[-1] if past else row["amount"] * 2},
    lambda row, past: {"amount": row["amount"] * 3},
    lambda row, past: {"amount": row["amount"] / 2},
    lambda row, past: {"k": row["k"] / 4},
]
LISTS = {"nobody": [], "the doubts": ["review"], "the doubts, then the calls": ["review", "calls"]}


def with_slips(random: Random, truth: list[dict], sites: int) -> list[dict]:
    """Four of eighty forms slip in each month, and one site gives ten times its amount in all of them."""
    rows, habit = [dict(row) for row in truth], random.randrange(sites)
    for month in range(MONTHS):
        rows[habit * MONTHS + month]["amount"] *= 10
        for site in random.sample([site for site in range(sites) if site != habit], SLIPS_A_MONTH * sites // 80):
            past = [row["amount"] for row in truth[site * MONTHS : site * MONTHS + month]]
            row = rows[site * MONTHS + month]
            row |= random.choice(SLIPS)(row, past)
    return [row | {"amount": round(row["amount"], 2)} for row in rows]


def learnt_from(listed: pd.DataFrame, typed: list[dict], truth: list[dict]) -> list[list]:
    """The entries after a call to one site: its slips so far are corrected, and its other listed cells confirmed."""
    entries = {(own.source_file, own.source_row, own.item): [own.typed, "核实无误"] for own in listed.itertuples()}
    for row, true in zip(typed, truth, strict=True):
        place = f"{row['month']}月.csv", int(row["id"][1:]) + 2
        for name, items in (("amount", ["产品产量", "原料用量"]), ("k", ["k值"])):
            if row[name] != true[name]:
                entries |= {(*place, item): [row[name], true[name]] for item in items}
    return [[*place, *said] for place, said in entries.items()]


def errors_of_county(seed: int, tables: list[str]) -> list[float]:
    """By how much each pollutant's total is wrong at the end of each month."""
    random, errors, entries = Random(seed), [], {}
    truth = sound_rows(random, 80, MONTHS)
    typed = with_slips(random, truth, 80)
    with TemporaryDirectory() as name:
        for month in range(1, MONTHS + 1):
            write_months(Path(name), [row for row in typed if row["month"] == month])
            results = emissions_batch.run(name)
            listed = pd.concat([getattr(results, table) for table in tables] or [results.review[:0]])
            listed["source_file"] = [Path(file).name for file in listed["source_file"]]
            for site in listed["enterprise_id"].unique()[:CALLS]:
                first = int(site[1:]) * MONTHS
                own = listed[listed["enterprise_id"] == site], typed[first:][:month], truth[first:][:month]
                entries |= {tuple(entry[:3]): entry for entry in learnt_from(*own) if tuple(entry[:3]) not in entries}
            with Path(name, "entries.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([["文件", "行号", "项目", "填报值", "改为"], *entries.values()])

            totals = emissions_batch.run(name).lines.query(f"period == '2026-{month:02}'").groupby("pollutant")
            true = [row for row in truth if row["month"] == month]
            expected = pd.Series(map(emitted, true)).groupby([row["trade"][2] for row in true]).sum()
            errors += (totals["emitted"].sum() / expected - 1).dropna().abs().tolist()
    return errors


def seconds_to_rank(sites: int) -> float:
    """The least of three."""
    random, seconds = Random(1), []
    with TemporaryDirectory() as folder:
        write_months(Path(folder), with_slips(random, sound_rows(random, sites, MONTHS), sites))
        for _ in range(3):
            results, start = emissions_batch.run(folder), time.perf_counter()
            assert len(results.calls) == 10
            seconds.append(time.perf_counter() - start)
    return min(seconds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--counties", type=int, default=12)
    parser.add_argument(
        "--sites", type=int, default=4000, help="The ranking is timed for these, and ten times as many."
    )
    arguments = parser.parse_args()
    for who, tables in LISTS.items() if arguments.counties else ():
        errors = pd.Series([error for seed in range(arguments.counties) for error in errors_of_county(seed, tables)])
        print(f"Ringing {who}: {len(errors)} totals are off by {errors.mean():.2%}, and {errors.max():.1%} at worst")
    for sites in (arguments.sites, 10 * arguments.sites) if arguments.sites else ():
        print(f"Ranking {sites:,} sites with {MONTHS} months each: {seconds_to_rank(sites):.2f} s")
