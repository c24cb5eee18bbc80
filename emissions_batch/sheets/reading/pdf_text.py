"""The characters of a PDF page, and the lines of text that they make."""

import math
import re
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any, NamedTuple

from emissions_batch.sheets.reading.cell_text import RAISED, cell_text
from emissions_batch.sheets.reading.symbol_fonts import UNKNOWN, from_private_use

_SMALLER = 0.85
"""A superscript is at most this share of the size of its line, and ends above its foot."""
_MOST_SLANT = 3
"""Degrees."""


class Box(NamedTuple):
    """In points, with y growing downwards."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    def holds(self, other: "Box") -> bool:
        """Whether the other's centre is within this."""
        return self.left <= other.x < self.right and self.top <= other.y < self.bottom

    def shared(self, other: "Box") -> tuple[float, float]:
        """The width and the height that both cover; negative for a gap."""
        return (
            min(self.right, other.right) - max(self.left, other.left),
            min(self.bottom, other.bottom) - max(self.top, other.top),
        )

    def turned(self, quarters: int) -> "Box":
        """Clockwise about the origin."""
        return Box(-self.bottom, self.left, -self.top, self.right).turned(quarters - 1) if quarters % 4 else self


class Char(NamedTuple):
    text: str
    box: Box
    quarters: int
    """The clockwise quarter turns that would set it upright."""
    colour: tuple[Any, ...]

    @property
    def size(self) -> float:
        return self.box.width if self.quarters % 2 else self.box.height

    def turned(self, quarters: int) -> "Char":
        return self._replace(box=self.box.turned(quarters), quarters=(self.quarters - quarters) % 4)


def box_of(shape: dict[str, Any]) -> Box:
    return Box(shape["x0"], shape["top"], shape["x1"], shape["bottom"])


def around(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


def read_chars(printed: Iterable[dict[str, Any]]) -> list[Char]:
    """From pdfplumber's characters, without spaces. Slanted text is a watermark or a stamp, and is left out."""
    chars = []
    for char in printed:
        angle = math.degrees(math.atan2(char["matrix"][1], char["matrix"][0]))
        quarters = round(angle / 90)
        text = re.sub(r"\(cid:\d+\)|\0", UNKNOWN, from_private_use(char["text"], char["fontname"]))
        if text.strip() and abs(angle - 90 * quarters) <= _MOST_SLANT:
            text = re.sub("[\u00ad\u2010\u2011]", "-", text)
            chars.append(Char(text, box_of(char), quarters % 4, tuple(char["non_stroking_color"] or ())))
    return _without_doubles(chars)


def texts_of(chars: Sequence[Char]) -> list[str]:
    """The lines of text, whichever way they run."""
    texts = []
    for quarters in sorted({char.quarters for char in chars}):
        upright = [char.turned(quarters) for char in chars if char.quarters == quarters]
        usual = median(char.size for char in upright)
        texts += [text_of(line, usual) for line in lines_of(upright)]
    return [text for text in texts if text]


def lines_of(chars: Iterable[Char]) -> list[list[Char]]:
    """Upright characters belong to a line if they overlap its height by much."""
    lines: list[list[Char]] = []
    for char in sorted(chars, key=lambda char: (-round(char.size), char.box.top)):
        line = next((line for line in lines if char.box.shared(line[0].box)[1] > 0.4 * char.size), None)
        if line is None:
            lines.append([char])
        else:
            line.append(char)
    lines.sort(key=lambda line: line[0].box.top)
    return [sorted(line, key=lambda char: char.box.left) for line in lines]


def text_of(line: Sequence[Char], usual_size: float = 0) -> str:
    body = max(line, key=lambda char: char.size)
    is_wrapped_power = body.size <= _SMALLER * usual_size  # nothing but the superscript fell on this line
    parts = []
    for before, char in zip([line[0], *line], line, strict=False):
        is_raised = char.size <= _SMALLER * body.size and char.box.bottom < body.box.bottom - 0.1 * body.size
        gap = " " if char.box.left - before.box.right > 0.2 * body.size and not is_raised else ""
        parts.append(gap + (char.text.translate(RAISED) if is_raised or is_wrapped_power else char.text))
    return cell_text("".join(parts))


def _without_doubles(chars: Iterable[Char]) -> list[Char]:
    """Some producers print a character twice, almost in one place, to make it bold."""
    kept: list[Char] = []
    places: dict[tuple[str, int, int], Box] = {}
    for char in chars:
        box = char.box.turned(char.quarters)
        x, y = round(box.left), round(box.top)
        near = (places.get((char.text, x + dx, y + dy)) for dx in (-1, 0, 1) for dy in (-1, 0, 1))
        if not any(other and abs(other.left - box.left) < 0.1 * char.size for other in near):
            places[char.text, x, y] = box
            kept.append(char)
    return kept
