"""A Word paragraph as the text that it shows: with its signs and equations, and with superscripts kept raised."""

import re
from collections.abc import Iterator
from typing import Any

from docx.oxml.ns import qn

from emissions_batch.sheets.reading.cell_text import RAISED, STRUCK, UNSTRUCK, TextRun, from_runs
from emissions_batch.sheets.reading.symbol_fonts import UNKNOWN, from_font_codes

_FALLBACK = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"
_NOT_SHOWN = (qn("w:del"), qn("w:moveFrom"), _FALLBACK)
_OPTIONAL_HYPHEN = "\u00ad"
_SIGNS = {
    qn("w:noBreakHyphen"): "-",
    qn("w:softHyphen"): _OPTIONAL_HYPHEN,
    qn("w:tab"): " ",
    qn("w:br"): "\n",
    qn("w:cr"): "\n",
    qn("w:object"): UNKNOWN,
}
_HYPHENS = str.maketrans("\u00ad\u2010\u2011", "---")
"""Typed as characters, Word shows all of these."""
_LEAST_LIFT = 4
"""Half points. Text that is lifted by less is only being aligned."""


def parts(element: Any, *tags: str) -> Iterator[Any]:
    """The outermost elements with these tags, through content controls, links, insertions and other wrappers."""
    for child in element:
        if child.tag in tags:
            yield child
        elif child.tag not in _NOT_SHOWN:
            yield from parts(child, *tags)


class TextReader:
    def __init__(self, styles: Any) -> None:
        self._styles = {style.get(qn("w:styleId")): style for style in styles.iter(qn("w:style"))}

    def text(self, paragraph: Any) -> str:
        runs = [run for run in parts(paragraph, qn("w:r"), qn("m:r")) if not self._is_on(run, "w:vanish")]
        shown = [(run, text) for run in runs if (text := self._run_text(run))]
        baseline = min((self._lift(run) for run, text in shown if text.strip()), default=0)
        text = from_runs(
            TextRun(
                text,
                struck=self._is_on(run, "w:strike") or self._is_on(run, "w:dstrike"),
                raised=self._is_superscript(run) or self._lift(run) >= baseline + _LEAST_LIFT,
            )
            for run, text in shown
        )
        # Word shows an optional hyphen only at the end of a line. Before a digit it may have been meant as a minus.
        digits = "0123456789".translate(RAISED)
        return re.sub(f"{_OPTIONAL_HYPHEN}(?=[{STRUCK}{UNSTRUCK}]*[\\d{digits}])", UNKNOWN, text)

    def _run_text(self, run: Any) -> str:
        fonts = self._setting(run, "w:rFonts")
        font = "" if fonts is None else fonts.get(qn("w:ascii")) or fonts.get(qn("w:hAnsi"), "")
        texts = ["/"] if _starts_denominator(run) else []
        for child in run:
            if child.tag in (qn("w:t"), qn("m:t")):
                texts.append(from_font_codes(child.text or "", font).translate(_HYPHENS))
            elif child.tag == qn("w:sym"):
                sign = chr(int(child.get(qn("w:char"), "FFFD"), 16))
                texts.append(from_font_codes(sign, child.get(qn("w:font"), "")))
            elif child.find(qn("wp:inline")) is not None:  # a picture within the line
                texts.append(UNKNOWN)
            else:
                texts.append(_SIGNS.get(child.tag, ""))
        return "".join(texts)

    def _setting(self, run: Any, tag: str) -> Any:
        """From the run's own formatting, else from its character style or those that this is based on."""
        holder, link = run, f"{qn('w:rPr')}/{qn('w:rStyle')}"
        for _ in range(len(self._styles) + 1):
            if (found := holder.find(f"{qn('w:rPr')}/{qn(tag)}")) is not None:
                return found
            holder, link = self._styles.get(_value(holder.find(link))), qn("w:basedOn")
            if holder is None:
                break
        return None

    def _is_on(self, run: Any, tag: str) -> bool:
        setting = self._setting(run, tag)
        return setting is not None and _value(setting) not in ("0", "false", "off")

    def _is_superscript(self, run: Any) -> bool:
        return _value(self._setting(run, "w:vertAlign")) == "superscript" or any(
            above.tag == qn("m:sup") for above in run.iterancestors()
        )

    def _lift(self, run: Any) -> float:
        position = _value(self._setting(run, "w:position")) or "0"
        return float(position.removesuffix("pt")) * (2 if position.endswith("pt") else 1)


def _value(setting: Any) -> str:
    return "" if setting is None else setting.get(qn("w:val"), "")


def _starts_denominator(run: Any) -> bool:
    return any(next(below.iter(qn("m:r")), None) is run for below in run.iterancestors(qn("m:den")))
