"""Cell comments in a workbook's XML: their text, and the VML boxes without which Excel does not show them."""

import re
from typing import Any

from lxml import etree

from emissions_batch.core.values.text import display_width
from emissions_batch.sheets.grid import column_number

AUTHOR = "emissions-batch"
NO_COMMENTS = '<comments xmlns="{}"><authors/><commentList/></comments>'
_NAMESPACES = (
    'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office"'
    ' xmlns:x="urn:schemas-microsoft-com:office:excel"'
)
NO_BOXES = f"<xml {_NAMESPACES}></xml>"
_LAYOUT = '<o:shapelayout {spaces} v:ext="edit"><o:idmap v:ext="edit" data="{blocks}"/></o:shapelayout>'
_BOX_TYPE = (
    '<v:shapetype {spaces} id="_x0000_t202" coordsize="21600,21600" o:spt="202" path="m,l,21600r21600,l21600,xe">'
    '<v:stroke joinstyle="miter"/><v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_BOX = (
    '<v:shape {spaces} id="_x0000_s{number}" type="#_x0000_t202" fillcolor="#ffffe1" o:insetmode="auto"'
    ' style="position:absolute;width:300pt;height:{height}pt;visibility:hidden"><v:fill color2="#ffffe1"/>'
    '<v:textbox/><x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/><x:AutoFill>False</x:AutoFill>'
    "<x:Row>{row}</x:Row><x:Column>{column}</x:Column></x:ClientData></v:shape>"
)
_BLOCK = 1024
"""Shapes are numbered in blocks, each of which belongs to one sheet."""
_UNFIT_FOR_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def child(parent: Any, name: str, **attributes: str) -> Any:
    """A new last child, in its parent's namespace."""
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, name), attributes)


def place(address: str) -> tuple[int, int]:
    """Row and column, from 0."""
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]) - 1, column_number(letters)


def add_comments(comments: Any, texts: dict[str, str]) -> dict[str, str]:
    """A comment that is there already keeps its text, and ours follows. Returns those that are new."""
    authors, listed = comments.find("{*}authors"), comments.find("{*}commentList")
    child(authors, "author").text = AUTHOR
    present, new = {comment.get("ref"): comment.find("{*}text") for comment in listed}, {}
    for address, text in texts.items():
        text, body = _UNFIT_FOR_XML.sub("\ufffd", text)[:16_000], present.get(address)
        if body is None:
            body = child(child(listed, "comment", ref=address, authorId=str(len(authors) - 1)), "text")
            new[address] = text
        elif text in "".join(body.itertext()):
            continue
        else:
            text = "\n" + text
            for plain in body.findall("{*}t"):  # plain text and runs do not mix
                child(body, "r").append(plain)
        words = child(child(body, "r"), "t", **{"{http://www.w3.org/XML/1998/namespace}space": "preserve"})
        words.text = text
        body.insert(len(body.findall("{*}r")) - 1, words.getparent())  # before any phonetic settings
    return new


def last_shape_block(drawing: bytes) -> int:
    numbers = [int(number) // _BLOCK for number in re.findall(rb"_x0000_s(\d+)", drawing)]
    return max(numbers, default=0)


def with_boxes(drawing: bytes, texts: dict[str, str], first_block: int) -> bytes:
    """Excel's own VML is not always well-formed XML, so it is edited as text."""
    blocks = ",".join(str(first_block + n) for n in range(len(texts) // _BLOCK + 1))
    drawing, found = re.subn(rb'(idmap[^>]* data="[^"]+)', rb"\1," + blocks.encode(), drawing, count=1)
    added = [] if found else [_LAYOUT.format(spaces=_NAMESPACES, blocks=blocks)]
    if b'id="_x0000_t202"' not in drawing:
        added.append(_BOX_TYPE.format(spaces=_NAMESPACES))
    for number, (address, text) in enumerate(texts.items(), first_block * _BLOCK + 1):
        (row, column), lines = place(address), sum(display_width(line) // 56 + 1 for line in text.split("\n"))
        added.append(
            _BOX.format(spaces=_NAMESPACES, number=number, height=min(20 + 15 * lines, 450), row=row, column=column)
        )
    start, end, rest = drawing.rpartition(b"</xml>")
    return start + "".join(added).encode() + end + rest
