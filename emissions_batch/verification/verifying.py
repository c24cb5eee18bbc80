"""What `verify` and the page say of a file."""

from pathlib import Path
from typing import NamedTuple

from emissions_batch.core.findings.codes import InputError, Place, Problem, UnreadableError, public_code
from emissions_batch.core.language import Text
from emissions_batch.sheets.files import Source
from emissions_batch.sheets.locks import read_patiently
from emissions_batch.survey.books.packages import (
    damage_to,
    is_in_a_folder,
    looks_like_package,
    open_package,
    stored_results,
)
from emissions_batch.verification.package import accounted_again, damaged_files, edited_rows
from emissions_batch.verification.workbook import check_workbook

_FOLDER = Text(
    "{name} 是文件夹。请给出上报包的 zip，或结果工作簿。",
    "{name} is a folder. Give a package's zip, or a results workbook.",
)
_NO_PACKAGE = Text("{name} 不是上报包，或已损坏得无法打开。", "{name} is no package, or is too damaged to be opened.")
_ZIPPED_AGAIN = Text(
    "{name} 是解压后连文件夹一起重新压缩的。请检验上报时的那个 zip。",
    "{name} was unpacked, and zipped again with its folder. Verify the zip that was handed in.",
)
_CANNOT_READ = Text("无法检验：", "It cannot be checked:")
_TOO_OLD = Text(
    "{name} 是较早的版本写的，没有留下可供核对的校验值。请重新运行，再用 compare 与它比较。",
    "An earlier version wrote {name}, and left no fingerprints to check it against. Run again, and compare the two.",
)
_DIFFERS = Text("{name} 与写出时不同：", "{name} is not as it was written:")
_SOUND_PACKAGE = Text(
    "{name}：{period}，{time} 上报。{count:,} 个文件都与上报时相同，重新核算的数也相同。",
    "{name}: {period}, handed in on {time}. All {count:,} files are as they were, and give the same figures again.",
)
_SOUND_WORKBOOK = Text(
    "{name} 的各行都与写出时相同（排序和抽查表中填写的不算改动）。这里只核对了工作簿本身；要对照报表，请检验上报包。",
    "Each row of {name} is as it was written, apart from sorting and what is filled into the sample."
    " Only the workbook itself was checked. To hold it against its forms, verify the package.",
)
_SOUND_IN_PART = Text(
    "{name} 保存时丢掉了公式的结果，所以没有核对公式；其他单元格都与写出时相同。"
    "用 Excel 或 WPS 打开并保存后，可再检验一次。",
    "{name} was saved without the results of its formulas, so these were not checked. All other cells are as written."
    " Open and save it in Excel or WPS, and verify it again.",
)


class Verified(NamedTuple):
    summary: Text
    differences: list[Text]


def verify(path: Path, name: str) -> Verified:
    """`name` is what to call the file. Raises InputError if it cannot be checked."""
    if path.is_dir():
        raise InputError(_FOLDER.format(name=name))
    if path.suffix.lower() != ".zip":
        return _of_workbook(path, name)
    if not looks_like_package(path):
        raise InputError(_NO_PACKAGE.format(name=name))
    if is_in_a_folder(path):
        raise InputError(_ZIPPED_AGAIN.format(name=name))
    return _of_package(path, name)


def _of_package(path: Path, name: str) -> Verified:
    package = open_package(Source(path, name, named=True, direct=True), in_full=True)
    if isinstance(package, Problem):
        if public_code(package.code) != "package-damaged":
            raise InputError(_CANNOT_READ, [package])
        files = list(damaged_files(damage_to(path))) or [package.cause]
        return Verified(_DIFFERS.format(name=name), files + edited_rows(stored_results(path)))
    if differences := [*edited_rows(package.results()), *accounted_again(package)]:
        return Verified(_DIFFERS.format(name=name), differences)
    hand_in = package.manifest.hand_in
    facts = {"period": hand_in.reported.in_words(), "time": f"{hand_in.time:%Y-%m-%d %H:%M}"}
    return Verified(_SOUND_PACKAGE.format(name=name, count=len(package.hashes), **facts), [])


def _of_workbook(path: Path, name: str) -> Verified:
    try:
        check = check_workbook(read_patiently(Path.read_bytes, path), name)
    except OSError as error:
        problem = Problem("file-inaccessible", Place(name), details={"reason": error.strerror})
        raise InputError(_CANNOT_READ, [problem]) from None
    except UnreadableError as error:
        raise InputError(_CANNOT_READ, [Problem(error.code, Place(name), details=error.details)]) from None
    if not check:
        raise InputError(_TOO_OLD.format(name=name))
    summary = _DIFFERS if check.differences else _SOUND_WORKBOOK if check.has_results else _SOUND_IN_PART
    return Verified(summary.format(name=name), check.differences)
