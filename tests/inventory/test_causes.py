from pathlib import Path

import openpyxl
import pandas as pd

from tests.helpers import cutting, finding, sheet_rows, write_csv


def test_each_cause_stands_once_and_the_full_list_follows(cli):
    rows = [cutting(企业编号=f"A{n}", 颗粒物治理技术="吸尘机", 颗粒物k值=1) for n in range(3)]
    rows += [cutting(企业编号=f"B{n}", 原料用量=f"约{n}") for n in range(2)]
    rows += [cutting(企业编号="C", 产品名称="藤椅"), cutting(行业代码="9998"), cutting(行业代码="9999")]
    output = cli("run", write_csv(Path("s.csv"), rows), "--export", ".").output
    assert output.count("吸尘机") == 1
    assert "warning 3 times, first at s.csv L2; can change a number" in output
    assert openpyxl.load_workbook("results.xlsx").sheetnames[3:5] == ["问题汇总", "问题清单"]
    causes = sheet_rows("results.xlsx", "问题汇总")
    assert [[row[name] for name in ("代码", "次数", "首次出现", "是否影响数值")] for row in causes] == [
        ["number-unreadable", 2, "s.csv J5", "影响：未计入"],
        ["industry-unknown", 1, "s.csv E8", "影响：未计入"],
        ["industry-unknown", 1, "s.csv E9", "影响：未计入"],
        ["technology-unlisted", 3, "s.csv L2", "可能影响"],
        ["field-disagrees", 1, "s.csv G7", "不影响"],
    ]
    assert ["--ask" in row["处理办法"] for row in causes] == [False, True, True, True, False]
    assert len(sheet_rows("results.xlsx", "问题清单")) == len(pd.read_csv("findings.csv")) == 8


def test_a_row_is_named_as_a_row(account):
    results = account(cutting(), cutting(统计期="2026-03"), {"企业编号": "合计", "原料用量": 1}, lang="zh")
    assert "survey.csv 第 3 行" in finding(results, "period-overlap")["message"]
    assert "第 4 行" in finding(results, "rows-skipped")["message"]
