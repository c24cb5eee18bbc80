"""Every kind of workbook that we write passes Microsoft's Open XML validator. `.ci/run` installs it."""

import json
import os
import shutil
import subprocess

import pytest

from tests.books import unpacked
from tests.coefficients.reading.test_added_tables import write_docx
from tests.helpers import DATA, EXAMPLE, cutting, write_csv

OWN_WORDS = DATA / "plastics-own-words.csv"
COMMANDS = {
    "template": ["template"],
    "example": ["template", "--example"],
    "roster": ["template", "--roster"],
    "settings": ["template", "--settings"],
    "reviewed": ["run", *(DATA / "format-1" / name for name in ("reviewed.csv", "review.xlsx", "settings.xlsx"))],
    "results": ["run", EXAMPLE],
    "english": ["run", OWN_WORDS, "town.csv", "--lang", "en", "--own-efficiency", "--ask", "questions.xlsx"],
    "month": ["run", EXAMPLE, "--month", "2026-03"],
    "working": ["explain", "H201", EXAMPLE],
    "changes": ["compare", "results.xlsx", "english.xlsx"],
    "tables": ["coefficients", "--coefficients", "handbook.docx"],
}


def test_all_that_we_write_is_valid(cli, tmp_path):
    validator = shutil.which("ooxml-validator")
    if not validator:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("ooxml-validator is not installed")
    write_docx(tmp_path / "handbook.docx")
    write_csv(tmp_path / "town.csv", [cutting(乡镇="狮山镇", 颗粒物处理效率=90)])
    for name, command in COMMANDS.items():
        assert cli(*command, "-o", f"{name}.xlsx").exit_code in (0, 1), name
    cli("check", "example.xlsx", OWN_WORDS, "--mark", "marked", "--review", "review.xlsx")
    cli("template", "--from", "town.csv", "--period", "2027", "-o", "forms")
    cli("hand-in", DATA / "format-1" / "package.zip", EXAMPLE, "--report", "2026-02", "-o", "package.zip")
    workbooks = sorted(tmp_path.rglob("*.xlsx"))
    assert len(workbooks) == len(COMMANDS) + 5  # the questions, the review sheet, two marked copies and a form
    workbooks.append(unpacked("package.zip"))
    for path in workbooks:
        report = subprocess.run([validator, path], capture_output=True, timeout=120).stdout
        assert json.loads(report)["errors"] == [], path.name
