"""The cells by which an entry names a place in a form, with the seal of what that place says now."""

from collections.abc import Sequence

from pandera.typing import DataFrame

from emissions_batch.core.findings.codes import Place
from emissions_batch.core.schemas.schedule import ChaseList
from emissions_batch.survey.review.applying import Reviewed, last_missing
from emissions_batch.survey.review.entries import SheetReach
from emissions_batch.survey.review.places import Target, row_of
from emissions_batch.survey.review.seals import IS_SHARE, Seal

Cells = dict[str, str]


class Namer:
    """Each method gives 文件, 工作表, 行号, 单元格 and 核对内容, for the review sheet with this `reach`."""

    def __init__(self, reviewed: Reviewed, arrears: DataFrame[ChaseList], reach: SheetReach) -> None:
        self.reviewed, self.reach = reviewed, reach
        self._forms, self._sealer = reviewed.forms, reviewed.sealer
        arrears = arrears.sort_values("year")
        self._missing = dict(zip(arrears["last_row"], map(last_missing, arrears["missing_months"]), strict=True))

    def cell(self, target: Target, is_share: bool = False) -> Cells:
        """A cell, or a row as a whole. What `is_share` is for this row alone, even if the cell is merged."""
        form, number = self._forms.block(target.row).place, self._forms.number(target.row)
        cells = self.place(form, number, self._forms.address(target) if target.field else "")
        return cells | {"content": self.content(cells, form, [target], is_share=is_share)}

    def alike(self, target: Target) -> Cells:
        """All the cells of its column that say what this one does."""
        form = self._forms.block(target.row).place
        typed, cells = self._forms.text(target.row, target.field), self.place(form)
        targets = [own for n in self._forms.tables_in(form) for own in self._forms.saying(n, target.field, typed)]
        return cells | {"content": self.content(cells, form, targets or [target])}

    def whole(self, place: Place) -> Cells:
        """A file, a sheet, or a cell of it that is in no row of data."""
        form, cells = place._replace(cell=""), self.place(place, row_of(place.cell), place.cell)
        first = None if place.cell else next(self._forms.rows_in(form), None)
        return cells | {"content": self.content(cells, form, [] if first is None else [Target(first, "")])}

    def place(self, form: Place, number: int | None = None, cell: str = "") -> Cells:
        file = self.reviewed.read.forms.written(form.file, self.reach.folder)
        return {"file": file, "sheet": form.sheet, "row": str(number or ""), "cell": cell}

    def content(
        self, cells: Cells, form: Place, targets: Sequence[Target], earlier: Seal | None = None, is_share: bool = False
    ) -> str:
        """An `earlier` seal keeps what it says of other forms and of missing reports: that is what the clerk saw.

        A file that could not be opened has nothing to be known by, but its name.
        """
        owed = (self._missing.get(target.row, "") for target in targets if target.field in ("period", ""))
        seal = self._sealer.seal(cells, form, targets, max(owed, default=""))
        if earlier:
            seal = seal._replace(marks=earlier.marks, missing=earlier.missing)
        if is_share and IS_SHARE not in seal.marks:
            seal = seal._replace(marks=seal.marks + IS_SHARE)
        return seal.after(self._forms.in_words(targets[0].row) if targets else "") if seal.form else ""
