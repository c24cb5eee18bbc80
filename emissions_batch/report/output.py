"""Outputs appear whole or not at all, and never in the place of an input or of anyone's work."""

import os
import secrets
import sys
from collections.abc import Callable, Container, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text, listing
from emissions_batch.sheets.files import exists, size_and_time
from emissions_batch.sheets.locks import patiently
from emissions_batch.survey.own_files import is_output_file

Writer = Callable[[Path], object]
_IS_INPUT = Text(
    "{path} 是输入文件，不能被覆盖。请换一个输出位置。",
    "{path} is an input and will not be overwritten. Choose another output.",
)
_NOT_OURS = Text(
    "{path} 已存在，又不是本程序输出的结果，不会被覆盖。请换一个输出位置。",
    "{path} exists and holds no results of this program, so it will not be overwritten. Choose another output.",
)
_IS_OPEN = Text(
    "{path} 正在 Excel 或 WPS 中打开，或是只读文件。请先关闭它，再试一次。",
    "{path} is open in Excel or WPS, or is read-only. Close it, and try again.",
)
_NOT_XLSX = Text("输出文件名应以 .xlsx 结尾：{path}", "The output's name must end in .xlsx: {path}")
_NO_PLACE = Text(
    "无法写入 {path}：它是文件夹，或它的上级不是可写的文件夹。",
    "{path} cannot be written: it is a folder, or is not in a writable one.",
)
_FAILED = Text("写入 {path} 失败（{reason}）。", "Writing {path} failed ({reason}).")
_PARTLY = Text(
    "{failure}已写入新内容的：{done}。没有写入、保持原样的：{left}。请再运行一次，使它们一致。",
    "{failure} Written anew: {done}. Not written, and as they were: {left}. Run again, so that they agree.",
)
_SAVED_MEANWHILE = Text("它刚在别处被保存过", "it has just been saved elsewhere")


def workbook_path(path: Path) -> Path:
    if path.suffix.lower() != ".xlsx":
        raise InputError(_NOT_XLSX.format(path=path))
    return path


def export_paths(folder: Path, has_report: bool) -> dict[str, Path]:
    names = ("lines", "enterprises", "regions", "towns", "monthly", "estimates", "audit", "findings", "corrections")
    return {name: folder / f"{name}.csv" for name in ([*names, "report", "revisions"] if has_report else names)}


def check_outputs(paths: Iterable[Path], protected: Iterable[Path], vetted: Container[Path] = ()) -> None:
    """Only an empty file or an earlier output may be replaced, or one that the caller has `vetted`."""
    paths = list(paths)
    inputs = {_identity(path) for path in protected if exists(path)} if any(map(exists, paths)) else set()
    for path in paths:
        try:
            _check(path, inputs, path in vetted)
        except OSError as error:
            raise InputError(_FAILED.format(path=path, reason=error.strerror or error)) from error


def _check(path: Path, inputs: set[object], is_vetted: bool) -> None:
    folder = next((parent for parent in path.absolute().parents if parent.exists()), None)  # none on an absent drive
    if path.is_dir() or not folder or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(_NO_PLACE.format(path=path))
    if not path.exists():
        return
    if _identity(path) in inputs:
        raise InputError(_IS_INPUT.format(path=path))
    if _is_open(path):
        raise InputError(_IS_OPEN.format(path=path))
    if not is_vetted and path.stat().st_size and not is_output_file(path):
        raise InputError(_NOT_OURS.format(path=path))


def write_outputs(writers: Mapping[Path, Writer], protected: Iterable[Path] = (), vetted: Container[Path] = ()) -> None:
    """Write everything under hidden names, and rename only when all of it has succeeded."""
    check_outputs(writers, protected, vetted)
    staged = {path: path.with_name(f".{secrets.token_hex(6)}.part") for path in writers}
    done: list[Path] = []
    try:
        for path, write in writers.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            write(staged[path])
        for path, temporary in staged.items():
            _replace(path, temporary)
            done.append(path)
    except OSError as error:
        reason = _SAVED_MEANWHILE if isinstance(error, _SavedError) else error.strerror or error
        failure = _FAILED.format(path=path, reason=reason)
        if done:
            failure = _PARTLY.format(failure=failure, done=listing(done), left=listing(list(staged)[len(done) :]))
        raise InputError(failure) from error
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                patiently(temporary.unlink)


class _SavedError(OSError):
    pass


def _replace(path: Path, temporary: Path) -> None:
    """We may be refused just because Excel is saving the file. What it saves while we wait must stay."""
    before = size_and_time(path)

    def unless_saved() -> None:
        if size_and_time(path) != before:
            raise _SavedError
        temporary.replace(path)

    try:
        temporary.replace(path)
    except OSError:
        patiently(unless_saved)


def _identity(path: Path) -> object:
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def _is_open(path: Path) -> bool:
    try:
        patiently(path.open, "r+b").close()
    except PermissionError:
        return True
    # Only Windows refuses to open such a file; elsewhere the office's lock file is the only sign.
    return sys.platform != "win32" and any(
        exists(path.with_name(n)) for n in (f"~${path.name}", f".~lock.{path.name}#")
    )
