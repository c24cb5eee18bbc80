"""Time whole processes, ours and the baseline's side by side. Needs Linux or macOS for peak memory.

python benchmarks/run.py WORK_FOLDER [workbook] [folder] [million] [libreoffice] [--repeat N]

The surveys are generated into WORK_FOLDER once and kept.
"""

import argparse
import math
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

HERE = Path(__file__).parent
ALL_SHEETS_AS_CSV = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1"
OURS = [sys.executable, "-m", "emissions_batch"]


def timed(*command: object) -> tuple[float, float]:
    """Seconds, and the peak memory in GiB."""
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)


def in_child(code: str) -> str:
    """Heavy work is kept out of this process, whose memory would count towards its children's peak."""
    return subprocess.run([sys.executable, "-c", code], cwd=HERE, check=True, stdout=subprocess.PIPE, text=True).stdout


def generated(path: Path, function: str, *sizes: int) -> Path:
    if not path.exists():
        in_child(f"import generate, pathlib; generate.{function}(pathlib.Path({str(path)!r}), *{sizes})")
    return path


def ledger_total(path: Path, options: str, column: str) -> tuple[int, float]:
    read = f"import pandas; t = pandas.read_excel({str(path)!r}, {options}, engine='calamine')"
    lines, total = in_child(f"{read}; print(len(t), t[{column!r}].sum())").split()
    return int(lines), float(total)


def median(runs: list[tuple[float, float]]) -> tuple[float, str]:
    seconds = [run[0] for run in runs]
    peak = max(run[1] for run in runs)
    return statistics.median(
        seconds
    ), f"{statistics.median(seconds):.1f} s ({min(seconds):.1f}–{max(seconds):.1f}), {peak:.2f} GiB"


def against_baseline(work: Path, source: Path, repeat: int) -> None:
    tables, ours, theirs = generated(work / "tables", "write_flat_tables"), work / "ours.xlsx", work / "baseline.xlsx"
    runs = [
        (timed(*OURS, "run", source, "-o", ours), timed(sys.executable, HERE / "baseline.py", source, tables, theirs))
        for _ in range(repeat)
    ]
    (fast, fast_text), (slow, slow_text) = (median([pair[side] for pair in runs]) for side in (0, 1))
    found, expected = ledger_total(ours, "'核算台账', header=2", "排放量"), ledger_total(theirs, "0", "emitted")
    if found[0] != expected[0] or not math.isclose(found[1], expected[1], rel_tol=1e-12):
        raise SystemExit(f"the two ledgers differ: {found} and {expected}")
    print(f"{source.name}, {found[0]:,} lines: ours {fast_text}; baseline {slow_text}; {slow / fast:.1f}×")


def workbook(work: Path, repeat: int) -> None:
    against_baseline(work, generated(work / "50000.xlsx", "write_workbook", 50_000), repeat)


def folder(work: Path, repeat: int) -> None:
    against_baseline(work, generated(work / "2000-templates", "write_templates", 2000), repeat)


def million(work: Path, repeat: int) -> None:
    times = []
    for stages in (100_000, 1_000_000):
        source = generated(work / f"{stages}.csv", "write_csv", stages)
        seconds, text = median(
            [timed(*OURS, "run", source, "--no-workbook", "--export", work / "export") for _ in range(repeat)]
        )
        times.append(seconds)
        print(f"{stages:,} stages from CSV: {text}; {seconds / times[0]:.1f}× the first")


def libreoffice(work: Path, repeat: int) -> None:
    """Cached values are stripped, so LibreOffice must compute every formula before it can export the sheets."""
    results, stripped = work / "ours.xlsx", work / "stripped.xlsx"
    for stages in (12_500, 25_000, 50_000):
        timed(*OURS, "run", generated(work / f"{stages}.xlsx", "write_workbook", stages), "-o", results)
        with ZipFile(results) as source, ZipFile(stripped, "w", ZIP_DEFLATED, compresslevel=1) as target:
            for name in source.namelist():
                target.writestr(name, re.sub(rb"</f><v>[^<]*</v>", b"</f>", source.read(name)))
        command = [
            "soffice",
            f"-env:UserInstallation={(work / 'profile').as_uri()}",
            "--headless",
            "--convert-to",
            ALL_SHEETS_AS_CSV,
        ]
        print(
            f"LibreOffice, {stages:,} stages:"
            f" {median([timed(*command, '--outdir', work, stripped) for _ in range(repeat)])[1]}"
        )


BENCHMARKS: dict[str, Callable[[Path, int], None]] = {f.__name__: f for f in (workbook, folder, million, libreoffice)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("names", nargs="*", default=list(BENCHMARKS))
    parser.add_argument("--repeat", type=int, default=3)
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    for chosen in arguments.names:
        BENCHMARKS[chosen](arguments.work.resolve(), arguments.repeat)
