"""The page speaks to someone who has no command line."""

import re
from html import unescape

import pytest

from emissions_batch.core.findings.codes import codes
from emissions_batch.ui.page.ways import WAYS
from tests.books import FILTER
from tests.helpers import cutting, rewrite_zip, stage
from tests.ui.page.test_desk import entry_of

COMMANDS = re.compile(r"--[a-z]+|命令|`\w+|command|as an input")


def test_no_screen_speaks_of_a_flag_or_a_path(clerk):
    clerk.run(cutting(), cutting(**FILTER), cutting(企业编号="B", 统计期=""), stage("3011", "煅烧", 原料用量=1))
    clerk.post("/correct", **entry_of(clerk, ""), verdict="leave out")
    clerk.post("/save"), clerk.post("/run", assume_k="1")
    (saved,) = (clerk.path / "结果").iterdir()
    rewrite_zip(saved, lambda name, data: b"x" if "sheet" in name else data, saved.with_name("坏.xlsx"))
    pages = [clerk.get(screen) for screen in ("/", "/queue", "/findings", "/questions", "/totals", "/files")]
    pages += [clerk.get("/compare", old=f"结果/{name}", new="now") for name in (saved.name, "坏.xlsx")]
    assert "Assumed k differs" in pages[-2].text
    assert "Look up or add a table" in pages[1].text
    for page in [*pages, clerk.get("/enterprise", name="A")]:
        assert (COMMANDS.findall(unescape(page.text)), clerk.path.as_posix() in page.text) == ([], False)


def test_a_cure_that_needs_a_command_has_a_way_out_on_the_page(clerk):
    for name, code in codes().items():
        assert not COMMANDS.search(str([*code.cause, *code.cure])), name
        assert code.page or not COMMANDS.search(str(code.bureau_cure)), name
    assert {way for code in codes().values() for way in code.page} == set(WAYS)
    assert {way.endpoint for way in WAYS.values()} <= set(clerk.app.view_functions)


def test_the_word_that_is_advised_empties_a_cell(clerk):
    clerk.run(cutting(**FILTER, 颗粒物k值=1))
    assert (clerk.emitted(), "无 empties" in clerk.get("/enterprise", name="A").text) == (pytest.approx(27.5), True)
    clerk.post("/correct", **entry_of(clerk, "Particulate matter treatment technology"), change="无")
    assert clerk.emitted() == 275


@pytest.mark.parametrize(
    ("amount", "tonnes"),
    [(90, "0.02475"), (123, "0.033825"), (900, "0.248"), (2000, "0.550"), (5_000_020, "1,375.006")],
)
def test_one_figure_is_rounded_one_way_everywhere(clerk, amount, tonnes):
    clerk.run(cutting(统计期="2026-03", 原料用量=amount))
    clerk.post("/hand-in", period="2026-03")
    for screen in ("/", "/grid", "/queue", "/totals", "/results", "/enterprise"):
        assert re.search(rf"[ >]{tonnes}[ <;]", clerk.get(screen, name="A").text), screen


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("2011", "C2011"),
        ("2011", "C 2011"),
        ("2011", "ｃ２０１１"),
        ("2011", "２０１１"),
        ("2011", "锯材加工业"),
        ("2120", "竹藤家具"),
        ("2120 下料", "竹、藤家具制造　下料"),
    ],
)
def test_an_industry_is_found_however_it_is_written(clerk, code, words):
    def found(words):
        page = clerk.get("/look-up", words=words).text
        return page[page.index("Coefficients found") : page.index("</table>")]

    assert "found (0)" not in found(code)
    assert found(words) == found(code)


def test_a_card_and_its_words_give_one_share(clerk):
    """The slip adds 99,000 m³ to the 6,000 that are expected."""
    clerk.run(*(cutting(企业编号=who, 原料用量=100_000 if who == "A" else 1000) for who in "ABCDEF"))
    assert re.findall(r"[\d,.]{4,}%", clerk.get("/queue").text)[:2] == ["1,650.0%"] * 2


def test_the_guides_coefficients_are_not_counted_as_none(clerk):
    page = clerk.get("/look-up", words="木质家具").text
    assert ("0.65" in page, "found (0)" in page) == (True, False)
