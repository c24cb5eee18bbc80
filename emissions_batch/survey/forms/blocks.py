"""Read one sheet: find its tables, and make a block of the data rows of each."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from emissions_batch.core import markers
from emissions_batch.core.answers import Answers
from emissions_batch.core.findings.codes import Place
from emissions_batch.core.language import row_numbers
from emissions_batch.core.values.period_names import mentions_in, months_in_digits
from emissions_batch.sheets.grid import Grid
from emissions_batch.survey.forms.covers import Cover, put_under
from emissions_batch.survey.forms.headers import Vocabulary, column_question
from emissions_batch.survey.forms.labels import ColumnLabel, TableShape, serve, telling_notes
from emissions_batch.survey.forms.layout import Section, find_sections
from emissions_batch.survey.forms.lifting import Lifter
from emissions_batch.survey.forms.marks import ASIDE, NO_MARK, SAMPLE
from emissions_batch.survey.forms.model import TIMES, Block, Named, SheetContent
from emissions_batch.survey.forms.resemblance import looks_like_survey
from emissions_batch.survey.forms.sideways import upright
from emissions_batch.survey.forms.unseen import uncomputed_above
from emissions_batch.survey.forms.voiding import void_mark

PathName = tuple[str, str]
"""Whose name it is (file or folder), and the name."""


def read_sheet(
    file: str,
    grid: Grid,
    vocabulary: Vocabulary,
    answers: Answers,
    path: Sequence[PathName] = (),
    wanted: Collection[int | None] = (),
    cover: Cover | None = None,
) -> SheetContent | None:
    """None if the sheet is no survey. `path` has the names of the file and its folders, the nearest first.

    The rows whose numbers are `wanted` are lifted though they look like totals or are marked void. None among these
    numbers lifts every row that is marked void, or stands on a sheet that is marked as a sample.
    """
    sections = find_sections(grid, vocabulary)
    if turned := upright(grid, sections, vocabulary):
        grid, sections = turned, find_sections(turned, vocabulary)
    if not sections:
        return None
    place, content = Place(file, grid.name), SheetContent(list(grid.values))
    for section in sections:
        if cover and put_under(cover, grid, section):
            content.cover = cover.sheet
        if answers:
            section.headings = vocabulary.answered(section.kind, section.headings, section.header_texts, answers)
    content.presumed = [
        column_question(section.kind, text)
        for section in sections
        for heading, text in zip(section.headings, section.header_texts, strict=True)
        if heading and heading.is_presumed
    ]
    if sections[0].header_row > 1 and looks_like_survey(grid, stop=sections[0].header_row):
        content.report("sheet-not-read/above", place._replace(cell=grid.address(sections[0].header_row, 0)))
    content.problems += uncomputed_above(grid, sections[0].header_row, place) + telling_notes(grid, place)
    names = [("sheet", grid.name), *path]
    titles = grid.texts(0) if sections[0].header_row else []
    void = void_mark([name for _, name in names], titles)
    lifter = Lifter(grid, place, content, void, _sample_mark(grid.name, titles), wanted)
    for run in _runs(sections):
        if _said(run[0]):
            _serve_labels(run, grid, place, content, vocabulary, answers)
        lifter.lift(run)
    for block in content.blocks:
        own = _enterprises(block, content) if any(mentions_in(name) for _, name in names) else ()
        for source, name in names:
            mentions = (*mentions_in(name, own), *months_in_digits(name, source == "folder"))
            block.named += tuple(Named(source, mention) for mention in mentions)
    rows = [row for block in content.blocks for row in block.rows.tolist()] if grid.hidden_rows else []
    if hidden := sorted({row for row in rows if row - 1 in grid.hidden_rows}):
        content.report("rows-hidden", place._replace(cell=f"A{hidden[0]}"), rows=row_numbers(hidden))
    if grid.hidden and content.blocks:
        content.report("sheet-hidden", place)
    return content


def _serve_labels(
    run: list[Section], grid: Grid, place: Place, content: SheetContent, vocabulary: Vocabulary, answers: Answers
) -> None:
    """The labels that stand for columns join the table's details."""
    section = run[0]
    columns = section.columns_by_field()
    codes = np.concatenate([grid.codes[part.start : part.stop] for part in run])
    codes = codes[np.count_nonzero(codes, axis=1) > 1]
    if not len(codes):
        return
    filled = {field for field, column in columns.items() if codes[:, column].any()}
    reports = [set(codes[:, columns[field]].tolist()) - {0} for field in ("id", "name", *TIMES) if field in columns]
    table = TableShape(section.kind, filled, len(codes), is_one_report=all(len(own) < 2 for own in reports))
    details, problems = serve(section.labels.values(), table, place, vocabulary, answers)
    section.details = section.details | details
    content.problems += problems


def _sample_mark(sheet: str, titles: Sequence[str]) -> int:
    if any(map(markers.SAMPLE.fits, [sheet, *titles[:1]])):
        return SAMPLE
    return ASIDE if any(map(markers.CALLS_IT_A_SAMPLE.fits, titles)) else NO_MARK


def _enterprises(block: Block, content: SheetContent) -> tuple[str, ...]:
    """The first few that a block names. A file may be named after one of them."""
    return tuple(dict.fromkeys(content.values[code] for code in block.column("name")[:3].tolist() if code))


def _said(section: Section) -> list[ColumnLabel]:
    return [label for label in section.labels.values() if label.value.text]


def _runs(sections: list[Section]) -> Iterator[list[Section]]:
    """A header that is merely repeated, page after page, does not start a new table."""
    run = [sections[0]]
    for section in sections[1:]:
        if (section.headings, section.details, _said(section)) != (run[0].headings, run[0].details, _said(run[0])):
            yield run
            run = []
        run.append(section)
    yield run
