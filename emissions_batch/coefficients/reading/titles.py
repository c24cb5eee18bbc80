"""The industries that a table's title names."""

import re

from emissions_batch.core.values.text import narrow

_CODE = re.compile(r"(?<![\d.\-])(?<!GB/T)(?<!表)(\d{3,4})(?![\d.\-]|年|版)")
_LEADING = re.compile(r"(?:[A-Z]?\d{2,4}(?:[-~—–至]\d{2,4})?[、,/和及]?)+(?![\d.年版页])")
_NUMBERING = re.compile(r"^(续|附)?表\s*\d{1,2}(?:[-.]\d{1,2})?(?!\d)|^表(?=\s*\d{3})")
_LONGEST_RANGE = 30


def industries_of(title: str) -> tuple[str, ...]:
    """Classes (2921), groups (292) and divisions (07), in lists and ranges (33-37,431-434).

    A division or a range counts only at the start of a title that speaks of an industry or of coefficients.
    """
    text = "、".join(map(narrow, re.split(r"(?<=\d)\s+(?=\d)", _NUMBERING.sub("", title.strip()).strip())))
    leading, codes = _LEADING.match(text), []
    if leading and re.search("业|系数|手册", text):
        for first, last in re.findall(r"(\d+)(?:[-~—–至](\d+))?", leading[0]):
            if len(last or first) == len(first) and 0 <= int(last or first) - int(first) <= _LONGEST_RANGE:
                codes += [str(code).zfill(len(first)) for code in range(int(first), int(last or first) + 1)]
    return tuple(dict.fromkeys([*codes, *_CODE.findall(text)]))
