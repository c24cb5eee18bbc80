"""Text in the two languages of the program."""

import ctypes
import os
import sys
from collections.abc import Iterable
from typing import Literal, NamedTuple

Lang = Literal["zh", "en"]
_LIST_MARKS: tuple[tuple[str, Lang], ...] = (("；", "zh"), ("; ", "en"))
_WINDOWS_CHINESE = 0x04


class Text(NamedTuple):
    """One wording in Chinese and in English."""

    zh: str
    en: str

    def get(self, lang: Lang) -> str:
        return self.zh if lang == "zh" else self.en

    def format(self, **values: object) -> "Text":
        """Fill both wordings. A value that is itself a Text gives each wording its own language."""
        return Text(
            self.zh.format(**{name: localise(value, "zh") for name, value in values.items()}),
            self.en.format(**{name: localise(value, "en") for name, value in values.items()}),
        )


def localise(value: object, lang: Lang) -> object:
    return value.get(lang) if isinstance(value, Text) else value


def listing(items: Iterable[object], limit: int = 12) -> Text:
    """Items as a list within a sentence; a long one ends with its length."""
    names = list(items)
    zh, en = (mark.join(str(localise(name, lang)) for name in names[:limit]) for mark, lang in _LIST_MARKS)
    if len(names) > limit:
        return Text(f"{zh} 等 {len(names)} 项", f"{en} … ({len(names)} in all)")
    return Text(zh or "无", en or "none")


def row_numbers(numbers: Iterable[object], limit: int = 12) -> Text:
    """第 6、7 行; rows 6, 7."""
    names = [str(number) for number in numbers]
    zh, en = "、".join(names[:limit]), ", ".join(names[:limit])
    if len(names) > limit:
        return Text(f"第 {zh} 行等 {len(names)} 行", f"rows {en} … ({len(names)} in all)")
    return Text(f"第 {zh} 行", f"rows {en}" if len(names) > 1 else f"row {en}")


def system_language() -> Lang:
    for variable in ("LC_ALL", "LC_MESSAGES", "LANG"):
        if setting := os.environ.get(variable):
            return "zh" if setting.lower().startswith("zh") else "en"
    if sys.platform == "win32" and ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == _WINDOWS_CHINESE:
        return "zh"
    return "en"
