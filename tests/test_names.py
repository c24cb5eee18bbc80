import ast
from collections import Counter

from tests.helpers import ROOT


def test_no_two_classes_share_a_name():
    modules = [ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "emissions_batch").rglob("*.py")]
    names = Counter(
        node.name.lstrip("_") for module in modules for node in module.body if isinstance(node, ast.ClassDef)
    )
    assert "Ledger" in names
    assert [name for name, count in names.items() if count > 1] == []
