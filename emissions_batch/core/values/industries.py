"""Industry codes (GB/T 4754) as people type them."""

import re
from collections.abc import Mapping

from emissions_batch.core.values.text import key


def industries_in(text: str, names: Mapping[str, str]) -> list[str]:
    """Every industry that a cell names, by its code (C2120) or its name. `names` gives the name of each code."""
    text = re.sub(
        r"^(\d),(?=\d{3}$)|(?<=\d)\.0+$", lambda found: found[1] or "", key(re.sub(r"(?<=\d)\s+(?=\d)", "/", text))
    )
    numbers, words = re.findall(r"\d+", text), re.sub(r"[a-z]?\d+|^[-:、/]+|业$", "", text).strip("-:、/()")
    if any(len(number) not in (3, 4) for number in numbers):
        return []
    named = [code for code, name in names.items() if key(name) == words and not code.startswith(tuple(numbers))]
    return list(dict.fromkeys(numbers + named))
