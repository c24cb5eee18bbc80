"""A clerk who keeps a folder's review sheet in Excel. Cutting makes 0.275 kg of particulate per m³."""

import openpyxl

import emissions_batch
from tests.helpers import PM, codes, cutting, emitted, write_csv, write_sheets, write_xlsx

KG = 0.275


def march(**cells):
    return cutting(**{"统计期": "2026-03"} | cells)


class Desk:
    def __init__(self, path):
        self.path, self.sheet = path, path / "核实表.xlsx"

    def form(self, name, *rows, merge=()):
        (self.path / name).parent.mkdir(exist_ok=True)
        if name.endswith(".csv"):
            return write_csv(self.path / name, rows)
        return write_xlsx(self.path / name, rows, lambda sheet: [sheet.merge_cells(area) for area in merge])

    def workbook(self, name, **sheets):
        write_sheets(self.path / name, **sheets)

    def move(self, old, new):
        (self.path / new).parent.mkdir(exist_ok=True)
        (self.path / old).rename(self.path / new)

    def run(self):
        return emissions_batch.run(self.path)

    def outcome(self):
        """The cubic metres that count, and the codes of the errors and warnings."""
        results = self.run()
        return round(emitted(results, PM) / KG, 6), codes(results, "error") + codes(results, "warning")

    def review(self):
        self.run().write_review(self.sheet)

    def add(self, file, row, item, typed, change, **more):
        """A row of the clerk's own, below the others."""
        self.edit(None, 文件=file, 行号=row, 项目=item, 填报值=typed, 改为=change, **more)

    def enter(self, *cells, **more):
        self.add(*cells, **more)
        self.review()

    def edit(self, number, **cells):
        """`number` counts the rows below the header from 0, or from the end."""
        workbook = openpyxl.load_workbook(self.sheet) if self.sheet.exists() else openpyxl.Workbook()
        sheet = workbook.active
        columns = {cell.value: cell.column for cell in sheet[1] if cell.value}
        row = sheet.max_row + 1 if number is None else range(2, sheet.max_row + 1)[number]
        for header, value in cells.items():
            sheet.cell(1, columns.setdefault(header, len(columns) + 1), header)
            sheet.cell(row, columns[header]).value = value
        workbook.save(self.sheet)

    def rows(self, *headers):
        top, *rows = openpyxl.load_workbook(self.sheet).active.values
        return [[row[top.index(header)] for header in headers] for row in rows]
