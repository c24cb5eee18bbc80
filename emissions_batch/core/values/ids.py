"""Enterprises' ids and names as people and exporters write them."""

import re

from stdnum.cn import uscc

from emissions_batch.core.values.text import key, narrow

_CREDIT_CODE = re.compile(r"[159ANY][1-9]\d{6}[0-9A-Z]{10}", re.IGNORECASE)
_ROUNDED = re.compile(r"\d(\.\d+)?E\+(1[1-9]|2\d)", re.IGNORECASE)
_STAMP = re.compile(r"\((?:[盖公]章|章)\)|[.,。]$")


def tidy_id(typed: str) -> str:
    if not (typed.isascii() and typed.isalnum()):
        compact = re.sub(r"^(\d+)\.0$", r"\1", narrow(typed).removeprefix("'"))  # what exporters add
        if re.fullmatch("[0-9A-Za-z_-]+", compact) and (" " not in typed or len(compact) == 18):
            typed = compact
    return typed.upper() if _CREDIT_CODE.fullmatch(typed) else typed


def has_lost_digits(value: str) -> bool:
    """Whether an id was once stored as a number."""
    is_cut = len(value) == 18 and value.isdigit() and value.endswith("000") and not uscc.is_valid(value)
    return is_cut or _ROUNDED.fullmatch(value) is not None


def has_bad_check_digit(value: str) -> bool:
    if not _CREDIT_CODE.fullmatch(value):
        return False
    return bool(set(value) & set("IOSVZ")) or uscc.calc_check_digit(value) != value[-1]


def name_key(name: str) -> str:
    """The form in which two enterprises' names are compared."""
    return _STAMP.sub("", key(name))
