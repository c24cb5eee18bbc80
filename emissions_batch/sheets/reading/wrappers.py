"""Files that may hold a form which we cannot get at: a saved mail, a bare frameset, a company's encryption."""

import email
import email.policy
import re
import zlib

from emissions_batch.core.findings.codes import UnreadableError

_ENCRYPTION_MARKS = (b"%TSD-Header", b"E-SafeNet")
_MAIL = re.compile(rb"(?ims)(?:\xef\xbb\xbf)?[\w-]+: ?[^\r\n]*\r?\n(?=.*?^content-type:\s*multipart)")
_OUTLOOK_ATTACHMENT = "__attach_version1.0".encode("utf-16-le")
_HEAD = 32_768


def refuse_wrapped(data: bytes, is_named_as_spreadsheet: bool) -> None:
    """For a file that is in none of the binary formats that we know.

    Encryption software that leaves no mark still shows: nothing can compress what it writes.
    """
    head = data[:_HEAD]
    is_noise = len(head) >= 2048 and len(zlib.compress(head[-2048:], 1)) > 2000
    if any(mark in head[:64] for mark in _ENCRYPTION_MARKS) or (is_named_as_spreadsheet and is_noise):
        raise UnreadableError("file-encrypted/wrapped")
    if _MAIL.match(head):
        parts = email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf"), policy=email.policy.default).walk()
        if any(
            part.is_attachment() or (part.get_filename() and part.get_content_maintype() != "image") for part in parts
        ):
            raise UnreadableError("file-not-read/mail")
    elif b"Excel Workbook Frameset" in head:
        raise UnreadableError("file-not-read/frameset")


def refuse_outlook_mail(data: bytes) -> None:
    """For an OLE file that holds no workbook."""
    if _OUTLOOK_ATTACHMENT in data:
        raise UnreadableError("file-not-read/mail")
