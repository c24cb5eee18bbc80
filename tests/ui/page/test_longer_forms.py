"""The card of a yearly form beside its months."""

import re

from tests.helpers import cutting, write_csv


def marked(clerk):
    clerk.post("/run")
    return re.findall(r'<td class="warning">(.*?)<', clerk.get("/queue").text)


def test_one_card_sets_the_year_beside_the_sum_of_its_months(clerk):
    for name, period, amount in (("year", "2026", 900), ("a", "2026-01", 100), ("b", "2026-02", 200)):
        write_csv(clerk.path / f"{name}.csv", [cutting(统计期=period, 原料用量=amount)])
    assert marked(clerk) == ["900", "300"]
    (task,) = clerk.tasks()
    assert {line["code"] for line in task.lines} == {"forms-overlap", "period-overlap"}

    write_csv(clerk.path / "c.csv", [cutting(统计期="2026-02", 原料用量=250)])
    assert marked(clerk)[:4] == ["900", "100", "200", "250"]  # two Februaries have no sum
    clerk.post("/settle", **task.asked.question._asdict(), verdict="以此为准：year.csv")
    assert (clerk.emitted(), clerk.tasks()) == (247.5, [])
