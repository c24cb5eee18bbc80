"""The plain pandas script that a user would write instead: the same ledger, values only, no checks.

python baseline.py INPUT TABLES OUTPUT
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

SIZES = {"千克": 1, "吨": 1000, "立方米": 1, "万立方米": 1e4, "平方米": 1, "万平方米": 1e4}
FACILITY = {
    "technology": "治理技术",
    "k": "k值",
    "electricity": "设施耗电量(千瓦时)",
    "power": "设施额定功率(千瓦)",
    "hours": "设施运行时间(小时)",
}
LEDGER = (
    "企业编号 企业名称 统计期 工段名称 工艺名称 pollutant quantity quantity_unit conversion activity coefficient"
    " coefficient_unit factor generated efficiency k removed reuse_rate reused emitted unit technology technology_used"
    " k_method electricity power hours 正常生产时间(小时) method 行政区划代码 行业代码 产品名称 原料名称"
    " basis combination"
    " citation coefficient_cell efficiency_cell rule source_file source_sheet source_row 备注"
)


def main(source: Path, tables: Path, output: Path) -> None:
    parts = []
    for path in sorted(source.glob("*.xlsx")) if source.is_dir() else [source]:
        part = pd.read_excel(path, "工段核算", engine="openpyxl", dtype={"行业代码": str, "企业编号": str})
        parts.append(part.assign(source_file=path.name, source_sheet="工段核算", source_row=part.index + 2))
    lines = pd.concat(parts).merge(pd.read_csv(tables / "coefficients.csv", dtype={"行业代码": str}))

    bases = [lines["basis"] == "product", lines["basis"] == "material"]
    lines["quantity"] = np.select(bases, [lines["产品产量"], lines["原料用量"]], lines["活性炭使用量(千克)"])
    lines["quantity_unit"] = np.select(bases, [lines["产品单位"], lines["原料单位"]], "千克")
    lines = lines.dropna(subset="quantity")
    lines["conversion"] = lines["quantity_unit"].map(SIZES) / lines["per"]
    lines["activity"] = lines["quantity"] * lines["conversion"]
    lines["generated"] = lines["coefficient"] * lines["activity"] * lines["factor"]

    is_water = lines["medium"] == "water"
    groups = [lines["pollutant"] == "颗粒物", lines["pollutant"] == "挥发性有机物", is_water & (lines["unit"] == "kg")]
    for name, header in FACILITY.items():
        lines[name] = np.select(groups, [lines[group + header] for group in ("颗粒物", "挥发性有机物", "废水")], np.nan)
    lines = lines.merge(pd.read_csv(tables / "efficiencies.csv"), how="left")
    lines["k_method"] = np.select(
        [lines["k"].notna(), lines["power"].notna(), lines["hours"].notna()], ["typed", "power", "hours"], ""
    )
    by_power, by_hours = (
        lines["electricity"] / lines["power"] / lines["hours"],
        lines["hours"] / lines["正常生产时间(小时)"],
    )
    lines["k"] = lines["k"].fillna(by_power).fillna(by_hours).clip(upper=1)
    lines["efficiency"] = lines["efficiency"].fillna(0)
    lines["removed"] = (lines["generated"] * lines["efficiency"] * lines["k"].fillna(0)).where(
        lines["medium"] != "solid"
    )
    lines["reuse_rate"] = (lines["废水回用率(%)"] / 100).where(lines["medium"] == "water")
    lines["reused"] = (lines["generated"] - lines["removed"]) * lines["reuse_rate"].fillna(0)
    lines["emitted"] = lines["generated"] - lines["removed"] - lines["reused"]
    lines["method"] = "coefficient"
    lines[LEDGER.split()].to_excel(output, index=False, engine="xlsxwriter")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
