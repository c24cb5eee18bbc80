"""Read the sheets of a coefficient workbook that are not handbook tables. Each is known by its headers."""

import re
from collections.abc import Callable

from emissions_batch.coefficients.model import MEDIA, CoefficientUnit, Combination, Entry, Pollutant
from emissions_batch.coefficients.reading.cells import read_coefficient, read_efficiency
from emissions_batch.coefficients.rules import Alias, Conversion, Extra, Figure, Reference, Rule, Rules
from emissions_batch.core.findings.codes import Place, Problem, UnreadableError
from emissions_batch.core.language import Text
from emissions_batch.core.values.numbers import parse_number
from emissions_batch.core.values.text import is_blank, key, split
from emissions_batch.core.values.units import find_unit
from emissions_batch.sheets.grid import Grid

_ALIAS_FIELDS = {"工段名称": "stage", "产品名称": "product", "原料名称": "material", "工艺名称": "process"}
_ALIAS_FIELDS |= {
    "污染物指标": "pollutant",
    "治理技术": "technology",
    "治理设施": "facility",
    "不正常运行设施": "faulty",
}
_BASES = {"产品产量": "product", "原料用量": "material", "活性炭使用量": "carbon"}
_KINDS = {"仅用通用行": "general", "无系数": "absent", "未列技术": "fallback", "存疑": "doubt", "配套工段": "companion"}
_KINDS |= {"系数折算": "variant", "按原料估算": "estimate", "计量对象": "basis", "部分系数表": "partial"}
_KINDS |= {"通用表": "shared", "效率说明": "caution", "公式": "formula"}
_COATINGS = {"油性涂料": "oil", "水性/UV涂料": "water", "所有": "any"}
_ROLES = {"油性": "oil", "水性/UV": "water", "油性树脂": "resin", "涂料": "coating", "辅料": "auxiliary"}
_ROLES |= {"否定": "negation", "涂料简称": "short coating", "辅料简称": "short auxiliary", "修饰": "qualifier"}
_ROLES |= {"存疑": "doubt"}
_TREATMENT_WORDS = {"辅助设施": "auxiliary", "停用": "stopped"}
_FACTOR_UNITS = {"kg VOCs/kg原辅材料": "mass", "kg/万元": "value", "kg/件": "pieces"}


class _Record:
    """A row of a rule sheet. It remembers the cell last read, so that a fault can name it."""

    def __init__(self, file: str, grid: Grid, row: int, headers: list[str]) -> None:
        self._grid, self._row, self._headers = grid, row, headers
        self.place, self.last = Place(file, grid.name), ""

    def text(self, header: str) -> str:
        column = self._headers.index(key(header))
        self.last = self._grid.texts(self._row)[column]
        self.place = self.place._replace(cell=self._grid.address(self._row, column))
        return "" if is_blank(self.last) else self.last

    def has(self, header: str) -> bool:
        return key(header) in self._headers

    def words(self, header: str) -> tuple[str, ...]:
        return tuple(split(self.text(header), "；;"))

    def industries(self) -> tuple[str, ...]:
        return tuple(re.findall(r"\d+", self.text("适用行业")))

    def bases(self) -> tuple[str, ...]:
        return tuple(_BASES[word] for word in self.words("计量依据"))


def read_rule_sheet(file: str, grid: Grid, rules: Rules, problems: list[Problem]) -> bool:
    """Add a sheet's rows to the rules. False if its headers are not those of a rule sheet."""
    for header_row in range(min(4, len(grid.rows))):
        headers = [key(text) for text in grid.texts(header_row)]
        for needed, reader in _READERS.items():
            if set(map(key, needed)) <= set(headers):
                for row in range(header_row + 1, len(grid.rows)):
                    record = _Record(file, grid, row, headers)
                    try:
                        reader(record, rules)
                    except (LookupError, ValueError):
                        problems.append(Problem("table-rule", record.place, record.last))
                return True
    return False


def _pollutant(row: _Record, rules: Rules) -> None:
    name, unit = row.text("污染物指标"), {"千克": "kg", "立方米": "m3", "标立方米": "Nm3"}[row.text("结果单位")]
    rules.pollutants[name] = Pollutant(name, row.text("英文名称") or name, MEDIA[row.text("类别")], unit, unit != "kg")


def _industry(row: _Record, rules: Rules) -> None:
    rules.industries[row.text("行业代码")] = row.text("行业名称")


def _alias(row: _Record, rules: Rules) -> None:
    name, industries, words = _ALIAS_FIELDS[row.text("字段")], row.industries(), row.words("别名")
    if len(words) == 1:  # in a list with semicolons, a name may hold a comma: 竹、藤家具
        words = tuple(dict.fromkeys([*words, *split(words[0], "、,，\n")]))
    term = row.text("手册用语") or row.last  # 无 is a term here
    rules.aliases += [Alias(name, word, term, industries, row.place) for word in words]


def _spelling(row: _Record, rules: Rules) -> None:
    names = [_ALIAS_FIELDS[word] for word in row.words("字段")]
    words, meaning, kind = [key(word) for word in row.words("用词")], row.text("读作") or row.last, row.text("写法")
    if kind in _TREATMENT_WORDS:
        rules.treatment_words[_TREATMENT_WORDS[kind]] += words
    elif kind == "线索":
        rules.hints.setdefault(key(meaning), []).extend(words)
    elif kind == "异写":
        for name in names:
            rules.spelling.variants[name] |= dict.fromkeys(words, key(meaning))
    else:
        affixes = {"词头": rules.spelling.prefixes, "词尾": rules.spelling.endings}[kind]
        for name in names:
            affixes[name] += words


def _reference(row: _Record, rules: Rules) -> None:
    case, words, stages = row.text("情形"), row.words("工段或工艺"), row.words("参照工段")
    reference = Reference(row.industries(), case, words, row.text("参照行业"), stages, row.bases(), row.text("出处"))
    if row.has("原料名称"):
        reference = reference._replace(materials=row.words("原料名称"))
    rules.references[reference.industries, case, reference.materials] = reference


def _extra(row: _Record, rules: Rules) -> None:
    bases, case, pollutant = row.bases(), row.text("情形"), row.text("污染物指标")
    text = row.text("系数单位")
    amount, per = (find_unit(part) for part in re.split("[/-]", text)[:2])
    if not amount or not per:
        raise UnreadableError("table-rule")
    unit, industries, source = CoefficientUnit(text, amount, per, bases[0]), row.industries(), row.text("出处")
    coefficient = read_coefficient(row.text("产污系数"))[0]
    place, combination = row.place, Combination(case or "/", "/", "/", "/", "/")
    entry = Entry(industries, combination, pollutant, "?", coefficient, unit, place, source)
    replaces = row.text("代替的产品") if row.has("代替的产品") else ""
    rules.extras[industries, case, pollutant] = Extra(case, entry, bases, replaces)


def _conversion(row: _Record, rules: Rules) -> None:
    industries, source, unit = row.industries(), row.text("出处"), find_unit(row.text("产品单位"))
    amount = parse_number(row.text("折合")) if unit else None
    if not unit or not amount or not (target := find_unit(amount.unit)):
        raise UnreadableError("table-rule")
    rules.conversions.append(Conversion(industries, unit, amount.value, target, source))


def _other(row: _Record, rules: Rules) -> None:
    kind, figure = _KINDS[row.text("规则")], read_efficiency(row.text("数值(%)") or "/")[0]
    names = row.words("原料名称"), row.text("污染物"), row.text("对象")
    zh, en = (row.text(header) if row.has(header) else "" for header in ("说明", "英文说明"))
    source, note = row.text("出处"), Text(zh, en or zh)
    rules.others.append(
        Rule(row.industries(), kind, row.words("工段或工艺"), *names, figure, source, row.place.file, note)
    )


def _guide_factor(row: _Record, rules: Rules) -> None:
    guide, name, source = rules.guide, row.text("原辅材料类型"), row.text("出处")
    guide.industry, guide.province = row.industries()[0], row.text("适用省份")[:2]
    unit = row.text("系数单位")
    counted = _FACTOR_UNITS[unit], _COATINGS[row.text("原辅材料类型")]
    guide.factors[counted] = Figure(
        name, read_coefficient(row.text("VOCs产污系数"))[0].constant, unit, source, row.place
    )


def _guide_facility(row: _Record, rules: Rules) -> None:
    name, source, printed = row.text("治理设施"), row.text("出处"), row.text("正常运行(%)")
    lowest = read_efficiency(re.split("[-~～–]", printed)[0])[0] or 0.0
    rules.guide.facilities[name] = Figure(name, lowest, printed, source, row.place)


def _guide_words(row: _Record, rules: Rules) -> None:
    rules.guide.words |= dict.fromkeys(map(key, row.words("名称中的词")), _ROLES[row.text("含义")])


_READERS: dict[tuple[str, ...], Callable[[_Record, Rules], None]] = {
    ("污染物指标", "英文名称", "类别", "结果单位"): _pollutant,
    ("行业代码", "行业名称"): _industry,
    ("适用行业", "字段", "手册用语", "别名"): _alias,
    ("字段", "写法", "用词", "读作"): _spelling,
    ("适用行业", "情形", "工段或工艺", "参照行业", "参照工段", "计量依据", "出处"): _reference,
    ("适用行业", "情形", "污染物指标", "系数单位", "产污系数", "计量依据", "出处"): _extra,
    ("适用行业", "规则", "工段或工艺", "原料名称", "污染物", "对象", "数值(%)", "出处"): _other,
    ("适用行业", "适用省份", "原辅材料类型", "VOCs产污系数", "系数单位", "出处"): _guide_factor,
    ("适用行业", "产品单位", "折合", "出处"): _conversion,
    ("治理设施", "正常运行(%)", "出处"): _guide_facility,
    ("含义", "名称中的词"): _guide_words,
}
