"""Sizes past which a file is refused. All are far above real use."""

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.language import Text

MIB = 2**20
LIMITS = {
    "file": (512, Text("文件大小（MiB）", "file size (MiB)")),
    "unpacked": (2048, Text("解压后大小（MiB）", "unpacked size (MiB)")),
    "ratio": (200, Text("压缩比", "compression ratio")),
    "members": (20_000, Text("压缩包内文件数", "files in an archive")),
    "depth": (3, Text("压缩包嵌套层数", "depth of nested archives")),
    "rows": (2_000_000, Text("行数", "rows")),
    "columns": (1_000, Text("有内容的列数", "filled columns")),
    "cells": (100_000_000, Text("单元格数", "cells")),
    "repeated": (1_000_000, Text("以重复方式存储的单元格数", "cells stored as repeats")),
    "pages": (2_000, Text("PDF 页数", "pages of a PDF")),
    "length": (32_767, Text("单元格字符数", "characters in a cell")),
}


def exceeded(name: str) -> UnreadableError:
    limit, what = LIMITS[name]
    return UnreadableError("file-too-large", what=what, limit=f"{limit:,}")


def enforce(name: str, amount: float) -> None:
    if amount > LIMITS[name][0]:
        raise exceeded(name)
