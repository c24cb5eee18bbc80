"""The bare values of a workbook that we wrote. Unlike a grid, they tell a number from the same digits as text."""

import re
from collections.abc import Iterator
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from emissions_batch.sheets.grid import column_number
from emissions_batch.sheets.limits import enforce
from emissions_batch.sheets.reading.xlsx import calamine_errors

Rows = list[list[Any]]
"""From A1, and all equally long. An empty cell is "", as are an error and a formula that has no result."""
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[^"]*?([A-Z]+)(\d+)"')


class SheetValues:
    def __init__(self, data: bytes) -> None:
        """Raises UnreadableError, as does reading a sheet."""
        with calamine_errors():
            areas = list(_areas(data))
            self._book = CalamineWorkbook.from_filelike(BytesIO(data))
        enforce("cells", max(areas, default=0))  # for one far cell, calamine would allocate all up to it
        self.names = self._book.sheet_names

    def rows(self, name: str, count: int | None = None) -> Rows:
        with calamine_errors():
            return self._book.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=count)


def _areas(data: bytes) -> Iterator[int]:
    with ZipFile(BytesIO(data)) as package:
        for name in package.namelist():
            with package.open(name) as part:
                if found := _DIMENSION.search(part.read(4096)):
                    yield (column_number(found[1].decode()) + 1) * int(found[2])
