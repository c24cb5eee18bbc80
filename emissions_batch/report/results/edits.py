"""By formula: in how many lines the ledger now differs from the run, and by how many tonnes.

Each line has hidden copies of its figures as they were run. They move with it, so sorting and filtering are no edit.
"""

import math
from typing import Any

import numpy as np
import pandas as pd

from emissions_batch.core.language import Text
from emissions_batch.report.labels import HEADERS, TONNES, WASTE
from emissions_batch.report.results.ledger import IDENTITY, WATCHED, as_run, is_as_run
from emissions_batch.sheets.writing.book import CHANGE_IN_TONNES, Book
from emissions_batch.sheets.writing.links import literal
from emissions_batch.sheets.writing.table import Table

_NOTICE = Text(
    "台账已改动：{count} 行与运行结果不同，{tonnes}。",
    "Edited. Ledger lines that differ from the run: {count}; {tonnes}.",
)
_SAME_TONNES = Text("吨数合计未变", "the totals in tonnes do not")
_SEPARATOR = Text("；", "; ")
_HEADERS = [Text("排放量（吨）", "Emitted (t)"), Text("运行时", "As run"), Text("现在", "Now"), HEADERS["difference"]]
_WORDS_COLUMN = "G"
"""A hidden one, in which each row adds its difference to the words of the row above."""


def edited_lines(ledger: Table, page: int) -> str:
    """An array formula that counts one sheet's lines changed, deleted or added. A copy that is then changed is one."""

    def column(name: str) -> str:
        return ledger.with_spare_rows(name, page)

    same = [f"({column(name)}={column(as_run(name))})" for name in IDENTITY]
    same += [f"({is_as_run(column(name), column(as_run(name)))})" for name in WATCHED if name in ledger]
    numbers = column("number")
    is_untouched = f"IFERROR(ISNUMBER({numbers})*{'*'.join(same)},0)"

    def distinct(values: str) -> str:
        return f"SUM(--(FREQUENCY({values},{numbers})>0))"

    # Counting distinct numbers is slow, and only needed once lines have come or gone.
    written = np.asarray(ledger.pages[page]) + 1.0
    size, present = len(written), f"(COUNTA({column('pollutant')})-1)"
    spread = f"ABS(VARP({numbers})-{written.var() if size else 0:.17g})<0.001"
    are_all_there = f"IFERROR(AND({present}={size},SUM({numbers})={written.sum():.0f},{spread}),FALSE)"
    untouched = distinct(f'IF({is_untouched}=1,{numbers},"")')
    changed_or_gone, added = f"{size}-MIN({untouched},{size})", f"{present}-MIN({distinct(numbers)},{size})"
    return f"IF({are_all_there},{size}-SUM({is_untouched}),{changed_or_gone}+{added})" if size else present


def write_differences(book: Book, sheet: Any, row: int, totals: pd.DataFrame, industries: Table) -> int:
    """Each mass as it was run and as it is now, under a header in this row. Returns the number of the last row."""
    lang, has_years = book.lang, totals["year"].nunique() > 1
    book.put_row(sheet, row, [*_HEADERS], "header")
    masses = totals[totals["unit"] == "kg"]
    for number, total in enumerate(masses.itertuples(), row + 2):
        kind = "generated" if math.isnan(total.emitted) else "emitted"
        name = f"{total.year} {total.pollutant}" if has_years and total.year else total.pollutant
        name = WASTE.format(name=name).get(lang) if kind == "generated" else name
        tonnes = getattr(total, kind) / 1000
        now = industries.whole(f"SUMIF({{total_key}},{total.Index + 1},{{{kind}}})")
        book.put(sheet, number - 1, 0, name, "text")
        book.put(sheet, number - 1, 1, tonnes, "tonnes")
        book.put(sheet, number - 1, 2, tonnes, "tonnes", f"({now})/1000")
        difference = f"IF({is_as_run(f'C{number}', f'B{number}')},0,C{number}-B{number})"
        book.put(sheet, number - 1, 3, 0, "change", difference)
        words = f'"{_SEPARATOR.get(lang)}"&A{number}&" "&TEXT(D{number},"{CHANGE_IN_TONNES}")&" {TONNES.get(lang)}"'
        chained = f'{_WORDS_COLUMN}{number - 1}&IFERROR(IF(D{number}=0,"",{words}),"{_SEPARATOR.get(lang)}?")'
        book.put(sheet, number - 1, 6, "", "key", chained)
    return row + 1 + len(masses)


def notice(book: Book, count_cell: str, last_row: int) -> str:
    """A formula for the sheet of the differences. It gives a sentence once a line differs."""
    lang, words = book.lang, f"{_WORDS_COLUMN}{last_row}"
    tonnes = f'IF({words}="","{_SAME_TONNES.get(lang)}",MID({words},{len(_SEPARATOR.get(lang)) + 1},1000))'
    before, between, after = map(literal, _NOTICE.format(count="\0", tonnes="\0").get(lang).split("\0"))
    return f'IF({count_cell}=0,"",{before}&{count_cell}&{between}&{tonnes}&{after})'
