"""Time whole processes, ours and the baseline's side by side. Needs Linux or macOS for peak memory.

python benchmarks/run.py WORK_FOLDER [BENCHMARK...] [--repeat N]

The surveys are generated into WORK_FOLDER once and kept. `limit` needs the extra "bench".
"""

import argparse
import compileall
import math
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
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


def generated(path: Path, function: str, *sizes: int, module: str = "generate") -> Path:
    if not path.exists():
        in_child(f"import {module}, pathlib; {module}.{function}(pathlib.Path({str(path)!r}), *{sizes})")
    return path


def ledger_total(path: Path, options: str, column: str) -> tuple[int, float]:
    read = f"import pandas; t = pandas.read_excel({str(path)!r}, {options}, engine='calamine')"
    lines, total = in_child(f"{read}; print(len(t), t[{column!r}].sum())").split()
    return int(lines), float(total)


def median(runs: list[tuple[float, float]]) -> tuple[float, str]:
    seconds = [run[0] for run in runs]
    peak = max(run[1] for run in runs)
    middle = statistics.median(seconds)
    return middle, f"{middle:.2f} s ({min(seconds):.2f}–{max(seconds):.2f}), {peak:.2f} GiB"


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


def side_by_side(title: str, ours: list[object], other: list[object], repeat: int) -> None:
    runs = [(timed(*ours), timed(*other)) for _ in range(repeat)]
    (own, own_text), (yardstick, other_text) = (median([pair[side] for pair in runs]) for side in (0, 1))
    print(f"{title}: {own_text} against {other_text}; {own / yardstick:.2f}× as long")


def example(work: Path, repeat: int) -> None:
    ours = [*OURS, "run", HERE.parent / "templates" / "survey_example.xlsx", "-o", work / "ours.xlsx"]
    side_by_side("The example", ours, [sys.executable, "-c", "import pandas, pandera.pandas"], 7 * repeat)


def limit(work: Path, repeat: int) -> None:
    source = generated(work / "50000.xlsx", "write_workbook", 50_000)
    results, lines, ledger = work / "ours.xlsx", work / "export" / "lines.csv", work / "ledger.parquet"
    timed(*OURS, "run", source, "--no-workbook", "--export", lines.parent)
    in_child(f"import pandas; pandas.read_csv({str(lines)!r}, usecols=range(29)).to_parquet({str(ledger)!r})")
    bare = [sys.executable, HERE / "bare.py", source, ledger, work / "bare.xlsx"]
    side_by_side("50,000 stages", [*OURS, "run", source, "-o", results], bare, repeat)


def saved(work: Path, repeat: int) -> None:
    source = generated(work / "2000-saved", "write_saved_templates", 2000)
    only_read = (
        "import pandas, pathlib, sys, python_calamine\n"
        "for path in pathlib.Path(sys.argv[1]).glob('*.xlsx'):\n"
        "    python_calamine.CalamineWorkbook.from_path(path).get_sheet_by_name('工段核算').to_python()"
    )
    side_by_side("2,000 saved templates", [*OURS, "check", source], [sys.executable, "-c", only_read, source], repeat)


def city(work: Path, repeat: int) -> None:
    small, large = (
        [
            *OURS,
            "run",
            generated(work / f"{sites}-city", "write_city", sites),
            "--month",
            "2026-12",
            "-o",
            work / "ours.xlsx",
        ]
        for sites in (100, 1000)
    )
    side_by_side("A year of 12,000 forms and of 1,200", large, small, repeat)


def packages(work: Path, repeat: int) -> None:
    counties, folder = sorted(generated(work / "counties", "write_counties", 100).iterdir()), work / "packages"
    shutil.rmtree(folder, ignore_errors=True)
    report = ["--report", "2026-12", "-o"]
    written = [timed(*OURS, "hand-in", county, *report, folder / f"{county.name}.zip") for county in counties]
    print(f"Handing in a year of 1,200 forms: {median(written)[1]}")
    ten, one = ([*OURS, "run", own, *report, work / "ours.xlsx"] for own in (folder, min(folder.iterdir())))
    side_by_side("Ten counties' packages and one", ten, one, repeat)


def compare(work: Path, repeat: int) -> None:
    run = [*OURS, "run", generated(work / "50000.xlsx", "write_workbook", 50_000), "-o"]
    old, new = work / "old.xlsx", work / "ours.xlsx"
    for results in (old, new):
        timed(*run, results)
    side_by_side("compare", [*OURS, "compare", old, new, "-o", work / "changes.xlsx"], [*run, new], repeat)


def verify(work: Path, repeat: int) -> None:
    run = [*OURS, "run", generated(work / "50000.xlsx", "write_workbook", 50_000), "-o"]
    timed(*run, work / "old.xlsx")
    side_by_side("verify", [*OURS, "verify", work / "old.xlsx"], [*run, work / "ours.xlsx"], repeat)


def stated(work: Path, repeat: int) -> None:
    export, stages = generated(work / "export.xlsx", "write_export", 50_000), work / "50000.xlsx"
    run = [*OURS, "run", "-o", work / "ours.xlsx"]
    usual = [*run, generated(stages, "write_workbook", 50_000)]
    side_by_side("100 industries' stated coefficients", [*run, export, "--stated-coefficients"], usual, repeat)


def page(work: Path, repeat: int) -> None:
    (work / "one-workbook").mkdir(exist_ok=True)
    shutil.copy(generated(work / "50000.xlsx", "write_workbook", 50_000), work / "one-workbook")
    for source in [generated(work / "2000-saved", "write_saved_templates", 2000)] * repeat + [work / "one-workbook"]:
        print(source.name, flush=True)
        subprocess.run([sys.executable, HERE / "page.py", source], check=True)


def sending(work: Path, repeat: int) -> None:
    """The forms are filled in with their last figures, and so saved by openpyxl."""
    source, forms = generated(work / "2000-templates", "write_templates", 2000), work / "sent"
    shutil.rmtree(forms, ignore_errors=True)
    written = timed(*OURS, "template", "--from", source, "--period", "2026-04", "-o", forms)
    print(f"2,000 forms written: {median([written])[1]}")
    in_child(f"import generate, pathlib; generate.fill_in(pathlib.Path({str(forms)!r}))")
    print(f"and read back: {median([timed(*OURS, 'check', forms) for _ in range(repeat)])[1]}")


def doubts(work: Path, repeat: int) -> None:
    small, large = (
        [
            *OURS,
            "check",
            generated(work / f"{sites}-sites", "write_doubts", sites),
            "--ask",
            work / f"{sites}-asked.xlsx",
        ]
        for sites in (5_000, 50_000)
    )
    side_by_side("A roster, questions and doubles for 50,000 sites and 5,000", large, small, repeat)


def review(work: Path, repeat: int) -> None:
    small, large = (
        [
            *OURS,
            "check",
            generated(work / f"{sites}-reviewed", "write_reviewed_province", sites, module="slips"),
            "--review",
            work / f"{sites}-review.xlsx",
        ]
        for sites in (5_000, 50_000)
    )
    side_by_side("Expectations, corrections and the review sheet for 50,000 sites and 5,000", large, small, repeat)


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


RATIOS = [example, saved, limit, compare, verify, stated, page, city, packages, doubts, review, workbook, folder]
BENCHMARKS = {benchmark.__name__: benchmark for benchmark in [*RATIOS, sending, million, libreoffice]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("names", nargs="*", default=list(BENCHMARKS))
    parser.add_argument("--repeat", type=int, default=3)
    arguments = parser.parse_args()
    compileall.compile_dir(HERE.parent / "emissions_batch", quiet=1)  # as pip does, but not for an editable install
    arguments.work.mkdir(parents=True, exist_ok=True)
    for chosen in arguments.names:
        BENCHMARKS[chosen](arguments.work.resolve(), arguments.repeat)
