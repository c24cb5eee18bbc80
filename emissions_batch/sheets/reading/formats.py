"""Tell a file's format by its content, and read it. Readers of the rarer formats are imported when one turns up."""

import errno
import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from emissions_batch.core.findings.codes import InputError, Place, Problem, UnreadableError
from emissions_batch.core.language import Text
from emissions_batch.sheets.archives import is_package, named_members, read_member
from emissions_batch.sheets.files import Source, is_clutter, is_temporary
from emissions_batch.sheets.grid import Grid, as_shown, from_rows
from emissions_batch.sheets.limits import MIB, enforce
from emissions_batch.sheets.locks import note_unread, read_patiently
from emissions_batch.sheets.package import part_names, part_of_kind, relationships
from emissions_batch.sheets.reading.delimited import find_encoding, read_delimited, without_padding
from emissions_batch.sheets.reading.wrappers import refuse_wrapped
from emissions_batch.sheets.reading.xlsx import Excerpt, read_xlsx

OUTPUT_MARK = "emissions-batch output"
"""The name of the document property by which we know the workbooks that we wrote."""
TEMPLATE_MARK = "emissions-batch template"
"""A1 of the template's instructions and lists starts with this."""
_OLE = b"\xd0\xcf\x11\xe0"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_PACKED = (b"Rar!", b"7z\xbc\xaf", b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"PK\x07\x08")
_OTHER_FORMATS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"{\\rtf")
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00")
_SINGLE_FILE_PAGE = re.compile(
    rb"(?is)(\xef\xbb\xbf)?\s*(?=mime-version:|from:).{0,2000}?content-type:\s*(multipart|text/html)"
)
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|!--|[a-z][\w:]*(\s[^<>]*)?>(?![,\t;|]))", re.IGNORECASE)
_WORD_XML = re.compile(rb'progid="Word\.Document"|<w:wordDocument')
_SPREADSHEET_NAME = re.compile(r"\.(xl[st][xmb]?|ett?|f?ods|uos|dbf|numbers|gsheet|csv|tsv|zip)$", re.IGNORECASE)
_APPLE_DOCUMENT = "index/document.iwa"
_ENCRYPTED = 0x1
_NO_MEMORY = Text(
    "读取 {file} 时内存不足，已停止。请关闭其他程序后重试，或分批运行。",
    "Stopped: out of memory while reading {file}. Close other programs and try again, or run in batches.",
)
_NO_LIBRARY = Text(
    "读取 {file} 所需的程序库无法加载（{reason}），已停止。这不是文件的问题，请重新安装 emissions-batch。",
    "Stopped: a library that is needed to read {file} cannot be loaded ({reason})."
    " The file is not at fault; install emissions-batch again.",
)


@dataclass
class Document:
    """One file, or one member of a zip archive."""

    name: str
    data: bytes = b""
    grids: list[Grid] = field(default_factory=list)
    problem: Problem | None = None
    xlsx: bytes = b""
    """The package, if the file is an xlsx or xlsm workbook."""
    excerpt: Excerpt | None = None
    """What to parse of such a workbook, if not all."""
    archive_sha256: str = ""
    """For a member, that of the outermost archive."""

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest() if self.data else ""


def read_file(
    path: Path, name: str, *, documents: bool = False, outputs: bool = False, excerpt: Excerpt | None = None
) -> Iterator[Document]:
    """The documents in a file. One that cannot be read comes with its problem instead of grids.

    Word documents, PDFs and our own outputs are read only on request; our outputs at any size.
    """

    def read(path: Path) -> bytes:
        if not outputs:
            enforce("file", path.stat().st_size / MIB)
        return path.read_bytes()

    try:
        data = read_patiently(read, path)
    except OSError as error:
        _stop_if_our_failure(name, error)
        note_unread(path)
        yield Document(name, problem=Problem("file-inaccessible", Place(name), details={"reason": error.strerror}))
    except (MemoryError, UnreadableError) as error:
        yield _failed(Document(name), error)
    else:
        yield from _read(Document(name, data, excerpt=excerpt), documents, outputs, depth=0)


def read_source(source: Source, *, documents: bool = False) -> Iterator[Document]:
    """Those of `read_file` or of a file in a package, or the one sheet that is in memory."""
    if source.in_package:
        yield from _read(Document(source.name, read_member(source.in_package)), documents, outputs=False, depth=0)
        return
    if source.texts is None:
        yield from read_file(source.path, source.name, documents=documents)
        return
    document = Document(source.name, json.dumps(source.texts).encode())  # so that the run record has its SHA-256
    try:
        document.grids = [replace(from_rows(source.texts), widths=None)]
    except UnreadableError as error:
        _failed(document, error)
    yield document


def may_hold_data(grid: Grid) -> bool:
    """Not an empty sheet, nor the instructions or lists of one of our templates."""
    return len(grid.rows) > 0 and not grid.values[grid.codes[0, 0]].startswith(TEMPLATE_MARK)


def word_tables(document: Document) -> list[Grid]:
    """The tables of a document that was refused as no spreadsheet, if it is a Word file."""
    data = document.data
    try:
        if data.startswith(_ZIP):
            from emissions_batch.sheets.reading.word import all_tables

            return all_tables(data)
        if _WORD_XML.search(data[:4096]):  # its tables are laid out as a web page's are
            from emissions_batch.sheets.reading.web_page import read_page

            tags = {"tbl": "table", "tr": "tr", "tc": "td"}
            return read_page(
                re.sub(r"(</?)w:(tbl|tr|tc)\b", lambda m: m[1] + tags[m[2]], data.decode(find_encoding(data)))
            )
    except Exception as error:  # it is another kind of package, or damaged; its name must then serve
        _stop_if_our_failure(document.name, error)
    return []


def has_output_mark(package: ZipFile) -> bool:
    properties = part_names(package).get("docprops/custom.xml")
    return properties is not None and OUTPUT_MARK.encode() in package.read(properties)


def looks_like_spreadsheet(name: str) -> bool:
    return _SPREADSHEET_NAME.search(name) is not None


def _read(document: Document, documents: bool, outputs: bool, depth: int) -> Iterator[Document]:
    try:
        archive = _parse(document, documents, outputs)
        enforce("depth", depth + (archive is not None))
    except Exception as error:  # the libraries raise all manner of things on damaged files
        yield _failed(document, error)
        return
    if archive is None:
        document.grids = [as_shown(grid, tells_zeros=not (documents or outputs)) for grid in document.grids]
        yield document
        return
    outermost = document.archive_sha256 or document.sha256
    for name, member in sorted(named_members(archive), key=lambda named: named[0]):
        if member.is_dir() or any(map(is_clutter, name.split("/"))) or is_temporary(name.rpartition("/")[2]):
            continue
        inner = Document(f"{document.name}/{name}", archive_sha256=outermost)
        try:
            if member.flag_bits & _ENCRYPTED:
                raise UnreadableError("file-encrypted")
            enforce("file", member.file_size / MIB)
            inner.data = archive.read(member)
        except Exception as error:
            yield _failed(inner, error)
        else:
            yield from _read(inner, documents, outputs, depth + 1)


def _parse(document: Document, documents: bool, outputs: bool) -> ZipFile | None:
    """Fill in the document's grids, or return it as an archive of other files."""
    data = document.data
    if document.name.lower().endswith(_APPLE_DOCUMENT):  # a Mac may send its document as a folder of parts
        raise _apple_error(document)
    if data.startswith(_OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        from emissions_batch.sheets.reading.xls import without_write_protection

        data = without_write_protection(data)
        if not data.startswith(_ZIP):
            raise UnreadableError("file-encrypted")
    if data.startswith(_ZIP):
        return _parse_zip(document, data, documents, outputs)
    if data.startswith(_OLE) or _BARE_XLS.match(data):
        from emissions_batch.sheets.reading.xls import read_xls

        document.grids = read_xls(data)
    elif data.startswith(b"%PDF") and documents:
        from emissions_batch.sheets.reading.pdf import read_pdf

        document.grids = read_pdf(data)
    elif data.startswith(_PACKED) or data[257:262] == b"ustar":
        raise UnreadableError("file-packed")
    elif data.startswith(_OTHER_FORMATS) or not (data := without_padding(data)):
        raise UnreadableError("file-not-spreadsheet")
    else:
        refuse_wrapped(data, looks_like_spreadsheet(document.name))
        document.grids = _parse_text(data)
    return None


def _parse_text(data: bytes) -> list[Grid]:
    if _SINGLE_FILE_PAGE.match(data):
        from emissions_batch.sheets.reading.web_page import read_single_file_page

        return read_single_file_page(data)
    encoding = find_encoding(data)
    if not _MARKUP.match(data[:4096].decode(encoding, "ignore")):
        return [read_delimited(data, encoding)]
    from emissions_batch.sheets.reading.web_page import read_page
    from emissions_batch.sheets.reading.xml2003 import is_xml2003, read_xml2003

    text = data.decode(encoding)
    if _WORD_XML.search(data[:4096]):
        raise UnreadableError("file-not-spreadsheet")
    return read_xml2003(text) if is_xml2003(text) else read_page(text)


def _parse_zip(document: Document, data: bytes, documents: bool, outputs: bool) -> ZipFile | None:
    package = ZipFile(BytesIO(data))
    names, unpacked = part_names(package), sum(member.file_size for member in package.infolist())
    enforce("members", len(package.infolist()))
    if names and min(member.header_offset for member in package.infolist()) > 0:
        # An archive that is cut short has lost its directory, and zipfile finds that of a workbook inside it.
        raise UnreadableError("file-damaged", reason="cut short")
    if not outputs:
        enforce("unpacked", unpacked / MIB)
    if unpacked > 64 * MIB:
        enforce("ratio", unpacked / len(data))
    if "[content_types].xml" in names:
        main, is_ours = part_of_kind(relationships(package, ""), "officeDocument"), has_output_mark(package)
        if is_ours and not outputs:
            raise UnreadableError("file-own-output")
        if main.startswith("word/") and documents:
            from emissions_batch.sheets.reading.word import read_docx

            document.grids = read_docx(data)
        elif main.startswith(("word/", "ppt/")):
            raise UnreadableError("file-not-spreadsheet")
        elif main.endswith(".bin"):
            from emissions_batch.sheets.reading.xlsb import read_xlsb

            document.grids = read_xlsb(package, main)
        else:
            document.grids = read_xlsx(package, main, TEMPLATE_MARK, is_ours, document.excerpt)
            document.xlsx = data
    elif "mimetype" in names:
        from emissions_batch.sheets.reading.ods import read_ods

        document.grids = read_ods(package)
    elif _APPLE_DOCUMENT in names:
        raise _apple_error(document)
    elif not names or any(name.startswith("xl/") for name in names):
        raise UnreadableError("file-damaged", reason="incomplete package")
    elif is_package(package.namelist()):
        raise UnreadableError("package-misplaced")
    else:
        return package
    return None


def _apple_error(document: Document) -> UnreadableError:
    """Pages and Keynote have the same parts as Numbers."""
    is_other = re.search(r"\.(pages|key)(/|$)", document.name, re.IGNORECASE)
    return UnreadableError("file-not-spreadsheet" if is_other else "file-not-read/numbers")


def _stop_if_our_failure(name: str, error: BaseException | None) -> None:
    """A total must not go without a sound file because we failed. Libraries may wrap such an error in their own."""
    while error:
        if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
            raise InputError(_NO_MEMORY.format(file=name)) from error
        if isinstance(error, ImportError):
            raise InputError(_NO_LIBRARY.format(file=name, reason=error)) from error
        error = error.__cause__ or error.__context__


def _failed(document: Document, error: Exception) -> Document:
    _stop_if_our_failure(document.name, error)
    if isinstance(error, UnreadableError):
        code, details = error.code, error.details
    else:
        code, details = "file-damaged", {"reason": str(error)[:200] or type(error).__name__}
    document.grids, document.problem = [], Problem(code, Place(document.name), details=details)
    return document
