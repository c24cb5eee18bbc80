"""The terminal. Whatever users typed is printed as plain text: no markup, no control characters."""

import errno
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text as Styled

from emissions_batch.core.language import Lang, Text, localise

COLOURS = {"error": "red", "warning": "yellow", "notice": "cyan"}
WROTE = Text("已写入 {path}", "Wrote {path}")
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_WITHOUT_GBK = str.maketrans({"−": "-", "²": "2", "³": "3", "⁵": "^5", "⁶": "^6"})


class _PipeConsole(Console):
    """Once nobody reads the output, as after `| head`, the work goes on in silence and keeps its exit status."""

    def on_broken_pipe(self) -> None:
        self.quiet = True
        # Python flushes the stream again as it exits, and that must not fail.
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())

    def print(self, *objects: Any, **options: Any) -> None:
        try:
            super().print(*objects, **options)
        except OSError as error:
            if error.errno != errno.EINVAL:  # which is how Windows tells of a closed pipe
                raise
            self.on_broken_pipe()


class Terminal:
    def __init__(self, lang: Lang) -> None:
        self.lang = lang
        self._out, self._err = (
            _PipeConsole(stderr=stderr, markup=False, highlight=False, emoji=False) for stderr in (False, True)
        )
        if not self._out.is_terminal:
            self._out.width = 200

    def say(self, text: object = "", style: str | None = None) -> None:
        self._out.print(self._plain(text), style=style, soft_wrap=True)

    def error(self, text: Text | str) -> None:
        self._err.print(self._plain(text), style="red", soft_wrap=True)

    def step(self, label: object, working: object, source: object) -> None:
        line = Styled.assemble(f"  {self._plain(label)}: {self._plain(working)}")
        if source:
            line.append(f"  [{'; '.join(self._plain(source).splitlines())}]", "dim")
        self._out.print(line, soft_wrap=True)

    def table(self, headers: Sequence[object], rows: Iterable[Sequence[object]], numbers_from: int = 99) -> None:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        for number, header in enumerate(headers):
            table.add_column(
                self._plain(header), justify="right" if number >= numbers_from else "left", overflow="fold"
            )
        for row in rows:
            table.add_row(*map(self._plain, row))
        self._out.print(table)

    @contextmanager
    def progress(self, label: Text, total: int | None = None) -> Iterator[Callable[[int], None]]:
        """A bar that vanishes when the work is done. It yields the function that advances it."""
        if not self._err.is_terminal:
            yield lambda steps: None
            return
        columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
        with Progress(*columns, console=self._err, transient=True) as bar:
            task = bar.add_task(label.get(self.lang), total=total)
            yield lambda steps: bar.advance(task, steps)

    def _plain(self, value: object) -> str:
        text = _CONTROL.sub(lambda found: repr(found[0])[1:-1], str(localise(value, self.lang)))
        return text if self._out.encoding.startswith("utf") else text.translate(_WITHOUT_GBK)


def amount(value: float) -> str:
    if value != value:
        return "-"
    return f"{value:,.2f}" if abs(value) >= 0.1 or not value else f"{value:.3g}"
