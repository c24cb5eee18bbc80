"""A clerk who presses anything, in any order, twice, and on screens that are out of date.

WALKS=20 STEPS=150 makes it longer.
"""

import os
import re
from io import BytesIO
from random import Random

import lxml.html
import pytest

import emissions_batch
from tests.books import FILTER, form, review, roster, settings
from tests.coefficients.reading.test_added_tables import brick
from tests.helpers import cutting, write_csv
from tests.ui.page.clerk import HOME, Clerk
from tests.ui.page.test_second_ones import table

SCREENS = ["/", "/grid", "/queue", "/entries", "/files", "/totals", "/results", "/look-up", "/settings", "/questions"]
SCREENS += ["/answered", "/findings", "/files?show=aside", "/enterprise?name=A", "/enterprise?name=B"]
TYPED = ["", "无", "0.5", "1200", "2026-02", "2026-03", "2026Q1", "2026", "2027-01", "1990-01", "２０２６", "x/../y"]


def things_to_drop(folder):
    """Some have one name."""
    months = [form(folder, who, f"2026-0{month}", **FILTER) for who in "ABC" for month in (1, 2, 3)]
    odd = [
        form(folder / "again", "A", "2026-03", 2000),
        form(folder / "odd", "B", "2026-04", "约900", 颗粒物治理技术="魔法"),
        form(folder / "odd", "C", "2026Q1", 3000),
        write_csv(folder / "undated.csv", [cutting(企业编号="D", 统计期="")]),
        write_csv(folder / "brick.csv", [brick(企业编号="E", 统计期="2026-03")]),
        write_csv(folder / "torn.xlsx", [["PK"]]),
    ]
    sheets = [
        roster(folder, "A", "B", "C", "F"),
        roster(folder / "new", "A"),
        review(folder, "A.csv||2|原料用量|1000|5"),
    ]
    sheets += [settings(folder, 假定k值=1), settings(folder / "new", 假定k值=0.5), settings(folder / "bad", 假定k值=85)]
    return months, [*odd, *sheets, table(folder / "砖.xlsx", 2), table(folder / "new" / "砖.xlsx", 3)]


class Walk:
    def __init__(self, tmp_path, seed):
        self.random, self.clerk = Random(seed), Clerk(tmp_path / "2026")
        months, others = things_to_drop(tmp_path / "elsewhere")
        self.files, self.forms, self.links, self.ran = [*months, *others], [], [], {}
        self.clerk.drop(*self.random.sample(months, 5), *self.random.sample(others, 2))

    def ask(self, address, data=None):
        response = self.clerk.client.open(HOME + address, method="GET" if data is None else "POST", data=data)
        assert response.status_code < 500, (address, data)
        if response.location:
            return self.ask(response.location)
        if response.mimetype == "text/html":
            self.look_at(lxml.html.fromstring(response.text))
        elif response.mimetype != "text/plain" and len(self.files) < 40:  # what is fetched may be dropped
            suffix = re.findall(r"\.\w+", response.headers["Content-Disposition"])[-1]
            (path := self.clerk.path.with_name(f"{len(self.files)}{suffix}")).write_bytes(response.data)
            self.files.append(path)

    def look_at(self, page):
        for deliberate in page.xpath("//*[@id='folder']"):
            deliberate.drop_tree()
        assert self.clerk.path.parent.name not in page.text_content()
        posted = page.xpath("//main//form[@method='post'][not(contains(@action, '/example'))]")
        self.forms = [*self.forms[-10:], *{own.action: own for own in self.random.sample(posted, len(posted))}.values()]
        self.links = [*self.links[-10:], *page.xpath("//main//a/@href")]

    def send(self, form):
        data = {}
        for field in (field for field in form.inputs if field.name):
            if field.tag == "select":
                data[field.name] = self.random.choice([field.value or "", *field.value_options[:20]])
            elif field.type == "hidden" or (field.type == "checkbox" and self.random.random() < 0.7):
                data[field.name] = field.get("value", "on")
            elif field.type not in ("file", "checkbox"):
                data[field.name] = self.random.choice([field.value or "", self.random.choice(TYPED)])
        for button in self.random.sample(buttons := form.xpath(".//button[@name]"), min(1, len(buttons))):
            data[button.get("name")] = button.get("value", "")
        dropped = self.random.sample(self.files, 3) if form.get("enctype") else []
        for _ in range(self.random.choice([1, 1, 2])):
            self.ask(form.action, data | {"files": [(BytesIO(path.read_bytes()), path.name) for path in dropped]})

    def step(self):
        random, chance = self.random, self.random.random()
        screen = random.choice(SCREENS)
        self.ask(f"{screen}{'&' if '?' in screen else '?'}key=secret")
        if chance < 0.65:
            self.send(random.choice(self.forms))
        elif chance < 0.8 and self.links:
            self.ask(random.choice(self.links))
        elif chance < 0.95:  # in the file manager
            file, below = random.choice(self.files), self.clerk.path / random.choice(["", "", "结果", "3月"])
            below.mkdir(exist_ok=True)
            (below / file.name).unlink() if (below / file.name).exists() else (below / file.name).write_bytes(
                file.read_bytes()
            )
        else:
            self.clerk.wait()
            self.clerk = Clerk(self.clerk.path)

    def check_totals(self):
        clerk = self.clerk
        clerk.wait(), clerk.get("/status"), clerk.wait()
        if "cancelled" in str(clerk.desk.runner.failure):
            clerk.post("/refresh")
        files = frozenset((path, path.stat().st_mtime_ns) for path in clerk.path.rglob("*.*") if path.is_file())
        if files not in self.ran:
            try:
                lines = emissions_batch.run(clerk.path).lines
                self.ran[files] = by_year(
                    lines.assign(year=[int(period[:4] or 0) for period in lines["period"].fillna("")])
                )
            except emissions_batch.InputError:
                self.ran[files] = {}
        shown = clerk.desk.runner.latest
        assert (by_year(shown.inventory.totals) if shown else {}) == pytest.approx(self.ran[files])


def by_year(table):
    return table.groupby(["year", "pollutant"])["emitted"].sum().to_dict()


@pytest.mark.parametrize("seed", range(int(os.environ.get("WALKS", 2))))
def test_no_walk_fails_or_leaves_other_totals_than_run_gives(tmp_path, seed):
    walk = Walk(tmp_path, seed)
    for number in range(int(os.environ.get("STEPS", 24))):
        walk.step()
        if number % 3 == 2:  # the steps between meet a run that is under way
            walk.check_totals()
    assert any(walk.ran.values())
