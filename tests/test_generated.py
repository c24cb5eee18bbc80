"""Committed files that are generated must be current. `python -m tests.refresh` rewrites them."""

import re
from string import Formatter

from emissions_batch.core.findings.codes import SEVERITIES, codes
from tests.helpers import ROOT, dump_workbook
from tests.refresh import generated_texts, write_templates


def test_dump_and_docs_are_current():
    for path, text in generated_texts().items():
        assert path.read_text(encoding="utf-8") == text, path.name


def test_templates_are_current(tmp_path):
    write_templates(tmp_path)
    for name in ("survey_template.xlsx", "survey_example.xlsx"):
        assert dump_workbook(ROOT / "templates" / name) == dump_workbook(tmp_path / name)


def test_every_code_is_used_and_worded_alike_in_both_languages():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "emissions_batch").rglob("*.py"))
    for name, code in codes().items():
        zh, en = ({field for _, field, _, _ in Formatter().parse(text) if field} for text in code.cause)
        assert zh == en, name
        assert code.severity in SEVERITIES
        assert f'"{name}"' in source, name


def test_every_code_in_the_source_is_defined():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "emissions_batch").rglob("*.py"))
    raised = set(re.findall(r'(?:Problem|Remark|UnreadableError|flag|_report)\(\s*"([a-z/-]+)"', source))
    assert len(raised) > 50
    assert raised <= set(codes())
