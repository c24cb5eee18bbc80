"""A table's formula for k, read as a ratio of named quantities."""

import re
from functools import lru_cache

from emissions_batch.coefficients.model import KFormula
from emissions_batch.core.values.text import is_blank, key, without_footnotes

_UNIT = re.compile(r"\((?:千瓦[·/]?时|千瓦|kw·?h?|小时|时|天|h|d|公斤|千克|吨)(?:/(?:年|a))?\)?")
_QUANTITIES = {
    "?": "(设计|额定|理论|应)[^/×]*电量",
    "E": "[耗用]电量",
    "P": "功率",
    "D": "(故障|事故|停运|停机|检修|非正常|不正常).*(时间|小时|天数)",
    "T": "(生产|企业|锅炉|机组|窑|开榨|产污|应该?(运行|处理))"
    "(?!.*(治理|处理|净化|环保|除尘|脱[硫硝])(设[施备]|装置)).*(时间|时数|天数)",
    "H": "(运[行转]|处理).*(时间|时数|天数)",
}
"""Electricity, power, downtime, the plant's time and the facility's, in the order in which they are tried."""
_SHAPES = {
    "power": r"E/\(?(P×H|H×P)|E/P/H|E/H/P",
    "power_by_production": r"E/\(?(P×T|T×P)|E/P/T|E/T/P",
    "hours": r"H/T|1-\(?D/T|\(T-D\)/T",
}


@lru_cache(maxsize=1024)
def read_k_formula(printed: str) -> KFormula:
    """One that is none of ours is kept as "other". 1 − downtime / time is the hours formula in other words."""
    text = re.sub(
        r"\s+", "", without_footnotes(re.sub(r"(?<=[)）\u4e00-\u9fff])\*(?=[(（\u4e00-\u9fff])", "×", printed))
    )
    if is_blank(text):
        return KFormula()
    formula = _UNIT.sub("", re.sub("^k值?[=取为]", "", key(text)))
    formula = formula.translate(str.maketrans("*x·÷−–—", "×××/---"))
    if constant := re.fullmatch(r"(\d+(?:\.\d+)?)(%?)", formula):
        value = float(constant[1]) / (100 if constant[2] else 1)
        return KFormula("constant", text, value) if value <= 1 else KFormula("other", text)
    shape = re.sub(r"[^/×()+\-]+", lambda name: _quantity(name[0]), formula).rstrip(")-")
    return KFormula(next((kind for kind, pattern in _SHAPES.items() if re.fullmatch(pattern, shape)), "other"), text)


def _quantity(name: str) -> str:
    return (
        name if name == "1" else next((letter for letter, words in _QUANTITIES.items() if re.search(words, name)), "?")
    )
