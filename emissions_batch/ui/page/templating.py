"""What every template can use."""

import math
from collections.abc import Sequence
from typing import Any

from flask import Flask, request, url_for

from emissions_batch.core.findings.codes import Problem, codes
from emissions_batch.core.language import Text, listing, localise
from emissions_batch.core.values.numbers import percent, tonnes
from emissions_batch.report.labels import HEADERS, word
from emissions_batch.report.month.terms import terms_of
from emissions_batch.sheets.files import display_name
from emissions_batch.ui.page.deciding import handler
from emissions_batch.ui.page.periods import chosen_period, periods_by_year
from emissions_batch.ui.page.state import State, desk, state
from emissions_batch.ui.page.ways import ways_out


def set_up_templates(app: Flask, shared: State) -> None:
    app.context_processor(lambda: {"desk": desk()})
    app.jinja_env.finalize = lambda value: localise(value, shared.lang)
    app.jinja_env.filters |= {
        "zip": zip,
        "tonnes": _tonnes,
        "percent": _percent,
        "short": _short,
        "files": lambda paths: listing(map(display_name, paths)),
        "count": "{:,}".format,
    }
    app.jinja_env.globals.update(
        t=Text,
        headers=HEADERS,
        codes=codes(),
        state=shared,
        here=_here,
        word=lambda column, value: word(column, value, shared.lang),
        terms_of=terms_of,
        handler_name=lambda: handler(desk().folder),
        chosen_period=lambda: chosen_period(desk().folder),
        periods_by_year=periods_by_year,
        files_at_fault=_files_at_fault,
        ways_out=ways_out,
    )


def _here(**changes: Any) -> str:
    arguments: dict[str, Any] = {
        name: value for name, value in request.args.items() if not name.startswith("_") and name != "endpoint"
    }
    return url_for(request.endpoint or "home.index", **arguments | changes)


def _files_at_fault(problems: Sequence[Problem]) -> list[str]:
    """By their names in the folder. For a member of an archive, the archive."""
    folder, places = desk().folder, [f"{problem.place.file}/" for problem in problems]
    names = (name for name, _, _ in desk().runner.tried or () if any(place.startswith(f"{name}/") for place in places))
    return [name.removeprefix(folder.prefix) for name in names]


def _tonnes(kilograms: float) -> str:
    return "" if math.isnan(kilograms) else tonnes(kilograms)


def _percent(fraction: float, sign: str = "+") -> str:
    if not math.isfinite(fraction):
        return "—"
    return f"{sign if round(fraction, 3) > 0 else ''}{percent(fraction)}%"


def _short(text: object) -> str:
    return desk().folder.shorten(str(localise(text, state().lang)))
