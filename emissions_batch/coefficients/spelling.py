"""Ways of writing one name: 二级活性碳吸附装置 is 活性炭吸附. The words are rows of the workbook's 写法 sheet."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from emissions_batch.core.values.text import key, without_footnotes

_DASHES = re.compile("(?:[-‐‑‒–—―−─ー](?!>))+")
_ARROWS = re.compile("[-‐‑‒–—―−─]+>|[→⇒➝➔]")
_COUNT = re.compile(
    r"^(?:[\d一二两三四]+[套台根个]|\d+(?:\.\d+)?[m米]高?)|\((?:[\d一二两三四]+[套台]|[td][aw]\d{3})\)$"
)
"""2套, 15米高, （TA001）: a count, a height or a permit's number says nothing of what a facility is."""
_OTHER = re.compile(r"^其[他它]\((.+)\)$")
"""The census forms write X as 其他（X）."""
_LISTED = re.compile(r"^\s*(?:\d\d?\s*[、.．)）]|[(（]\d\d?[)）])\s*(?=[A-Za-z\u4e00-\u9fff])")
_CODE = re.compile(r"(?:[A-Z]\d\d|\d{4})\s*[|｜丨]\s*|(?:(?<![A-Za-z\d])[NPSV]\d\d|^\d{4})\s*(?=[A-Za-z\u4e00-\u9fff])")
"""The national system's code before a technology: P01|袋式除尘, S12其他（钠碱法）, 1100|物理处理法."""
_SHORTEST_STEM = 2


def without_number(text: str) -> str:
    """A technology without its place in a list (3、) or its code. Several that are run together are joined by +."""
    named = (part.strip(" +、,，;；") for part in _CODE.split(_LISTED.sub("", text)))
    return "+".join(filter(None, named)) if _CODE.search(text) else _LISTED.sub("", text)


@dataclass
class Spelling:
    """Each table is by field: stage, product, material, process or technology."""

    variants: defaultdict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    prefixes: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    endings: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    stems: dict[tuple[str, str], str] = field(default_factory=dict)
    """Those worked out so far."""

    def plain(self, name: str, text: str) -> str:
        """The text's key, without footnote marks, with one kind of dash and of arrow, and with the usual characters."""
        text = without_number(text) if name == "technology" else text
        text = _DASHES.sub("-", _ARROWS.sub("→", key(without_footnotes(text)))).rstrip("。")
        for variant, usual in self.variants[name].items():
            text = text.replace(variant, usual)
        return text

    def stem(self, name: str, text: str) -> str:
        """What is left of a name without the words that people put before and after it."""
        if (name, text) not in self.stems:
            stem = self.plain(name, text)
            if name == "technology":
                stem = _OTHER.sub(r"\1", _COUNT.sub("", stem))
            while (shorter := self._shortened(name, stem)) != stem:
                stem = shorter
            self.stems[name, text] = stem
        return self.stems[name, text]

    def _shortened(self, name: str, text: str) -> str:
        options = [text.removesuffix(word) for word in self.endings[name]]
        options += [text.removeprefix(word) for word in self.prefixes[name]]
        return min((option for option in options if len(option) >= _SHORTEST_STEM), key=len, default=text)
