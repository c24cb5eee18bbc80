"""From a working to the handbook's block, and verifying what is dropped."""

from io import BytesIO
from pathlib import Path

import lxml.html
import openpyxl

from tests.books import FILTER, form, hand_in, unpacked
from tests.coefficients.reading.test_added_tables import brick, write_docx
from tests.helpers import cutting, material, rewrite_zip, spraying


def blocks(clerk):
    """The pages that the links in A's working open, by the figure that each points to."""
    working = lxml.html.fromstring(clerk.get("/enterprise", name="A").text)
    links = working.xpath("//a[contains(@href, '/table-cell')]/@href")
    pages = [lxml.html.fromstring(clerk.client.get(clerk.home + link).text) for link in links]
    return {page.get_element_by_id("cited").text: page for page in pages}


def test_a_workings_cells_open_their_block_as_the_handbook_lays_it_out(clerk):
    clerk.run(cutting(**FILTER, 颗粒物k值=1), spraying())
    pages = blocks(clerk)
    assert {"275", "90", "375", "208", "444.5"} <= pages.keys()
    rows = [[(cell.text, cell.get("rowspan")) for cell in row] for row in pages["275"].xpath("//tbody/tr")]
    assert (len(rows), rows[0][0], rows[1][2]) == (4, ("下料", "4"), ("275", "3"))
    assert "产污系数" in pages["275"].xpath("//thead//td/text()")
    assert "下料" not in pages["208"].xpath("//tbody//td/text()")


def test_so_do_those_of_the_guide_and_of_an_added_table(clerk, tmp_path):
    clerk.upload("手册.docx", write_docx(tmp_path / "手册.docx").read_bytes(), "/handbook")
    clerk.run(brick())
    assert {"0.8", "95"} <= blocks(clerk).keys()
    clerk.run(material("油性漆"))
    assert list(blocks(clerk)) == ["0.65"]


def test_only_a_cell_of_a_table_can_be_asked_for(clerk):
    clerk.run(cutting())
    response = clerk.get("/table-cell", place=f"{clerk.path}/survey.csv A1")
    assert (response.status_code, "甲厂" in response.text) == (400, False)


def test_dropped_files_are_verified_and_not_kept(cli, clerk):
    form("县", "A", "2026-03")
    package = hand_in(cli, "县", "--report", "2026-03")
    rewrite_zip(package, lambda name, data: data + b"\n" * name.endswith("A.csv"), "坏.zip")
    book = openpyxl.load_workbook(unpacked(package))
    book["核算台账"]["H4"] = 100
    book.save("改过.xlsx")
    files = [
        (BytesIO(Path(path).read_bytes()), Path(path).name)
        for path in (package, "坏.zip", "改过.xlsx", "县/2026-03/A.csv")
    ]
    text = clerk.post("/verify", files=files).text
    for expected in ("give the same figures again", "A.csv is not as it was", "1,000 → 100", "A.csv is neither"):
        assert expected in text
    assert [path for path in clerk.path.rglob("*") if path.is_file()] == []
    assert "give the same figures again" not in clerk.upload("坏.zip", Path("坏.zip").read_bytes(), "/verify")
