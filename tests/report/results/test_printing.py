"""What is signed must be legible on paper. LibreOffice needs the font Carlito to measure columns as Office does."""

import statistics

import pdfplumber
import pytest

from emissions_batch.sheets.writing.pages import paginate
from tests.helpers import EXAMPLE


@pytest.mark.parametrize("lang", ["zh", "en"])
def test_the_report_and_the_overview_print_whole_at_nine_points(cli, resave, tmp_path, lang):
    cli("run", EXAMPLE, "--report", "2026-03", "--lang", lang)
    with pdfplumber.open(*resave("pdf", tmp_path, tmp_path / "results.xlsx")) as printed:
        pages = printed.pages[:4]
        texts = [page.extract_text() for page in pages]
        sizes = [[char["size"] for char in page.chars] for page in pages]
    assert all(statistics.quantiles(of_page, n=10)[0] >= 9 for of_page in sizes)  # a long name shrinks to fit its cell
    assert any(word in texts[0] for word in ("年初至今\n", "Year to"))  # the last column
    assert any(word in texts[1] + texts[2] for word in ("签发", "Signed by"))
    assert any(word in texts[2] + texts[3] for word in ("回用量 排放量", "Reused Emitted"))


def test_a_page_is_saved_only_while_the_sheet_stays_legible():
    """A portrait page has room for 733 points, and at 91% for 805."""
    assert paginate([50], [400, 300], [1], landscape=False) == (100, [])
    assert paginate([50], [400, 370], [1], landscape=False) == (95, [])
    assert paginate([50], [400, 420], [1], landscape=False) == (100, [1])
