"""Edits a workbook in LibreOffice as an auditor would. It runs under the system's Python, which has the UNO bridge.

office.py WORKBOOK FOLDER CASES: CASES is JSON, {name: [[action, sheet, arguments...], ...]}. Each case starts from the
workbook, and is saved as FOLDER/name.xlsx. Rows are numbered as on the screen, and columns are named by their headers.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.table import TableSortField


def options(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def used(sheet):
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    return cursor.RangeAddress.EndColumn, cursor.RangeAddress.EndRow


def column(sheet, header):
    return sheet.getCellRangeByPosition(0, 2, used(sheet)[0], 2).DataArray[0].index(header)


def sort(sheet, header, ascending):
    fields = uno.Any(
        "[]com.sun.star.table.TableSortField", (TableSortField(Field=column(sheet, header), IsAscending=ascending),)
    )
    sheet.getCellRangeByPosition(0, 2, *used(sheet)).sort(options(SortFields=fields, ContainsHeader=True))


def type_in(sheet, row, header, value):
    sheet.getCellByPosition(column(sheet, header), row - 1).Formula = str(value)


def put(sheet, address, value):
    sheet.getCellRangeByName(address).Formula = str(value)


def insert(sheet, row, copied=None):
    """`copied` is the number that the row to copy has after the insertion."""
    sheet.Rows.insertByIndex(row - 1, 1)
    if copied:
        source = sheet.getCellRangeByPosition(0, copied - 1, used(sheet)[0], copied - 1)
        sheet.copyRange(sheet.getCellByPosition(0, row - 1).CellAddress, source.RangeAddress)


def delete(sheet, row):
    sheet.Rows.removeByIndex(row - 1, 1)


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(1200):
        try:
            context = resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
            return context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        except NoConnectException:
            time.sleep(0.1)
    raise TimeoutError("LibreOffice did not start")


def main(workbook, folder, cases):
    pipe = f"pipe,name=emissions{os.getpid()};urp;"
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    office = subprocess.Popen(["soffice", profile, "--headless", "--norestore", f"--accept={pipe}"])
    desktop = connect(pipe)
    try:
        for name, steps in cases.items():
            document = desktop.loadComponentFromURL(workbook.as_uri(), "_blank", 0, options(Hidden=True))
            started = time.perf_counter()
            for action, sheet, *arguments in steps:
                ACTIONS[action](document.Sheets.getByName(sheet), *arguments)
            document.calculate()
            print(name, f"{time.perf_counter() - started:.1f} s", flush=True)
            document.storeToURL((folder / f"{name}.xlsx").as_uri(), options(FilterName="Calc MS Excel 2007 XML"))
            document.close(True)
    finally:
        desktop.terminate()
        office.wait(60)


ACTIONS = {"sort": sort, "type": type_in, "put": put, "insert": insert, "delete": delete}

if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), json.loads(sys.argv[3]))
