import ast
import re
from collections import Counter

from tests.helpers import ROOT


def test_no_two_classes_share_a_name():
    modules = [ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "emissions_batch").rglob("*.py")]
    names = Counter(
        node.name.lstrip("_") for module in modules for node in module.body if isinstance(node, ast.ClassDef)
    )
    assert "Ledger" in names
    assert [name for name, count in names.items() if count > 1] == []


def test_what_writes_and_shows_names_no_handbook():
    """Their titles, passages and rules come from the coefficient workbook. The example's data cites its sources."""
    files = [path for folder in ("report", "ui") for path in (ROOT / "emissions_batch" / folder).rglob("*.*")]
    texts = {path.name: path.read_text(encoding="utf-8") for path in files if path.suffix in (".py", ".html")}
    naming = re.compile(r"《|guangdong|广东指南|\b(194|201|212|245|292)\b|公式 \d")
    assert [name for name, text in texts.items() if naming.search(text)] == ["example.py"]
