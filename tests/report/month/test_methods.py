"""A cuts 275 kg by its coefficient in February, and is monitored at 120 kg in March. B goes from 275 kg to 330."""

from pathlib import Path

import pytest

from tests import books
from tests.helpers import PM, outlet, without_cached_values, write_csv
from tests.report.month.test_report import report_rows


@pytest.fixture(autouse=True)
def county(cli):
    for who, month, amount in (("A", 2, 1000), ("A", 3, 1000), ("B", 2, 1000), ("B", 3, 1200)):
        books.form("县", who, f"2026-0{month}", amount, 颗粒物收集效率=100)
    books.settings("县", 采用监测和衡算="是")
    monitor("2026-03")


def monitor(period, concentration=100):
    write_csv(Path(f"县/监测{period}.csv"), [outlet(企业名称="示例A厂", 统计期=period, 排放浓度=concentration)])


def test_like_for_like_leaves_out_a_change_of_method():
    figures = books.figures(books.run("县", report="2026-03"))
    assert figures[["emitted", "like_for_like", "manual", "automatic"]].tolist() == pytest.approx([450, 0.2, 120, 0])
    monitor("2026-02", 200)
    assert books.figures(books.run("县", report="2026-03"))["like_for_like"] == pytest.approx(450 / 515 - 1)


def test_the_report_gives_the_tonnes_by_method_and_names_the_change(cli, resave, tmp_path):
    done = cli("run", "县", "--report", "2026-03")
    assert f"Emissions by manual monitoring: {PM} 0.120 t." in done.output
    (computed,) = resave(
        "xlsx", tmp_path / "office", without_cached_values(Path("results.xlsx"), tmp_path / "bare.xlsx")
    )
    for rows in (report_rows(), report_rows(computed)):
        table = rows.index(["污染物", "系数法", "手工监测", "合计"])
        assert rows[table + 1] == pytest.approx([PM, 0.33, 0.12, 0.45])
        assert next(row for row in rows if row[0] == PM)[1:5] == pytest.approx([0.45, 0.55, 0.45 / 0.55 - 1, 0.2])
        assert any("1 家企业的核算方法与上月不同（示例A厂）" in str(row[0]) for row in rows)
        assert ["示例A厂", "核算方法改变，不是减排"] in [[row[0], row[-1]] for row in rows]


def test_monitoring_that_comes_after_the_month_was_handed_in_is_a_revision(cli):
    books.hand_in(cli, "县", "--report", "2026-03")
    monitor("2026-02", 200)
    revisions = books.run("县", report="2026-03").revisions
    assert revisions[["month", "handed_in", "now", "cause"]].to_numpy().tolist() == [
        ["2026-02", 275, pytest.approx(240), "form"]
    ]


def test_a_package_keeps_its_setting(cli):
    assert books.kg(books.run(books.hand_in(cli, "县", "--report", "2026-03"))) == 550 + 450
