"""What docs/architecture.md says of the code."""

import ast
import re
from collections import Counter
from pathlib import Path

from tests.helpers import ROOT

PACKAGE = ROOT / "emissions_batch"
MODULES = {path.relative_to(PACKAGE): ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}


def nodes(kind):
    return [(path, node) for path, module in MODULES.items() for node in ast.walk(module) if isinstance(node, kind)]


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name.lstrip("_") for module in MODULES.values() for node in module.body if isinstance(node, ast.ClassDef)
    )
    assert "Ledger" in names
    assert [name for name, count in names.items() if count > 1] == []


def test_what_writes_and_shows_names_no_handbook():
    """Their titles, passages and rules come from the coefficient workbook. The example's data cites its sources."""
    files = [path for folder in ("report", "ui") for path in (ROOT / "emissions_batch" / folder).rglob("*.*")]
    texts = {path.name: path.read_text(encoding="utf-8") for path in files if path.suffix in (".py", ".html")}
    naming = re.compile(r"《|guangdong|广东指南|\b(194|201|212|245|292)\b|公式 \d")
    assert [name for name, text in texts.items() if naming.search(text)] == ["example.py"]


def test_every_merge_and_join_of_tables_is_validated():
    joining_text = re.compile(r"b?['\"]|mark$|posixpath$|_?[A-Z_]+$")
    calls = [(path, call) for path, call in nodes(ast.Call) if getattr(call.func, "attr", "") in ("merge", "join")]
    of_tables = [
        (path, call)
        for path, call in calls
        if not (isinstance(call.func.value, ast.IfExp) or joining_text.match(ast.unparse(call.func.value)))
    ]
    assert len(of_tables) > 100
    assert [(path, call.lineno) for path, call in of_tables if "validate" not in [k.arg for k in call.keywords]] == []


def test_a_table_that_one_folder_computes_for_another_has_a_schema():
    """These only reshape their caller's table, or lay one out for writing."""
    helpers = {"across_sheets", "at_every_level", "balance", "each_month", "spread_by_days", "sum_by", "within"}
    helpers |= {"with_region_name", "changes_table", "example_county", "compare"}
    imported = {
        (Path(*node.module.split(".")[1:]).with_suffix(".py"), alias.name)
        for path, node in nodes(ast.ImportFrom)
        for alias in node.names
        if node.module.startswith("emissions_batch.") and node.module.split(".")[1] not in (path.parts[0], "core")
    }
    bare = {
        function.name
        for path, function in nodes(ast.FunctionDef)
        if (path, function.name) in imported and "pd.DataFrame" in ast.unparse(function.returns)
    }
    assert bare == helpers
