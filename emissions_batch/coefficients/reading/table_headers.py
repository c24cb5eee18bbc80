"""The header row of a handbook table."""

import re
from collections.abc import Sequence
from functools import lru_cache

from emissions_batch.coefficients.reading.cells import name_of
from emissions_batch.core.values.text import key

_HEADERS = {
    "stage": "(工段|核算环节)(名称)?",
    "product": "产品(名称)?",
    "material": "(原料|原料/燃料|燃料)(名称)?",
    "process": "(生产)?工艺(名称)?",
    "scale": "(生产)?规模(等级)?",
    "category": "(污染物)?类[别型]",
    "pollutant": "污染物(指标|名称|指标项)?",
    "unit": "(产污)?(系数|计量)?单位",
    "coefficient": "产污系数",
    "efficiency": ".*效率(\\(%\\)|%)?",
    "k_formula": ".*k.*公式.*|.*运行率.*公式|(参考)?k值",
    "technology": "(末端)?(治理|处理)(技术|工艺)(名称)?",
}
NEEDED = {
    "product": "产品名称",
    "material": "原料名称",
    "process": "工艺名称",
    "pollutant": "污染物指标",
    "unit": "系数单位",
}
NEEDED |= {"coefficient": "产污系数", "technology": "末端治理技术名称", "efficiency": "末端治理技术平均去除效率"}


def header_of(texts: Sequence[str]) -> dict[str, int]:
    """The columns of a header row, or nothing if the row is no header."""
    columns: dict[str, int] = {}
    if not re.search(r"[系係]\s*[数數]|效\s*率", "".join(texts)) or any(text.isdecimal() for text in texts):
        return columns
    for column, text in enumerate(texts):
        name = _column_named(text)
        if name == "pollutant" and name in columns:  # 污染物指标 spans the category and the name
            columns["category"], columns[name] = columns[name], column
        elif name:
            columns.setdefault(name, column)
    named = columns.keys() & {"stage", "product", "material", "process"}
    return columns if named and len(columns) >= 5 and columns.keys() & {"coefficient", "efficiency"} else {}


@lru_cache(maxsize=4096)
def _column_named(text: str) -> str:
    heading = key(name_of(text))
    return next((name for name, pattern in _HEADERS.items() if re.fullmatch(pattern, heading)), "")


def is_cut_header(start: Sequence[str], end: Sequence[str]) -> bool:
    """Whether the last row of a page and the first of the next are the halves of one header."""
    joined = header_of([above + below for above, below in zip(start, end, strict=True)])
    return joined.keys() >= NEEDED.keys() and not header_of(end) and len(joined) >= len(header_of(start))
