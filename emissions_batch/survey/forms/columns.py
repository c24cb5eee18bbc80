"""Every survey column, declared once. The reader, the template and the docs all come from here."""

from typing import NamedTuple

from emissions_batch.core.language import Text


class Column(NamedTuple):
    field: str
    header: Text
    """Without its unit, and in a group without its prefix."""
    type: str
    """text, number, percent or ratio."""
    help: Text
    synonyms: str = ""
    """Other accepted headers, separated by spaces, best first."""
    unit: Text = Text("", "")
    """The unit that the template's header names, and that a header without one is taken to mean."""
    width: int = 12
    goes_to: tuple[str, ...] = ()
    """The outputs that get its text as it was typed: "ledger" (the sheet) and "export" (lines.csv and the API)."""

    @property
    def title(self) -> Text:
        return Text(
            *(
                f"{name}{gap}({unit})" if unit else name
                for name, gap, unit in zip(self.header, ("", " "), self.unit, strict=True)
            )
        )


def _column(
    field: str,
    zh: str,
    en: str,
    type: str,
    help_zh: str,
    help_en: str,
    synonyms: str = "",
    unit: Text | None = None,
    width: int = 12,
    goes_to: tuple[str, ...] = (),
) -> Column:
    return Column(field, Text(zh, en), type, Text(help_zh, help_en), synonyms, unit or Text("", ""), width, goes_to)


_HOURS, _PERCENT, _KG = Text("小时", "h"), Text("%", "%"), Text("千克", "kg")

# fmt: off
ENTERPRISE = [
    _column(
        "id", "企业编号", "Enterprise ID", "text",
        "统一社会信用代码或其他编号，按文本填写。不填则以企业名称为准。",
        "A credit code or any other id, as text. Without one the name serves.",
        "统一社会信用代码 社会信用代码 信用代码 统一信用代码 企业代码 企业编码 组织机构代码 单位代码 id creditcode",
        width=22,
    ),
    _column(
        "name", "企业名称", "Enterprise name", "text",
        "企业全称。", "The enterprise's full name.",
        "填报单位详细名称 单位详细名称 单位名称 排污单位名称 公司名称 企业 enterprise 填报单位 填报单位名称"
        " 受检单位 受检单位名称 被测单位", width=30,
    ),
]
REGION = _column(
    "region", "行政区划代码", "Region code", "text",
    "6、9 或 12 位区划代码，或不重名的地名，如 440606、佛山市顺德区。",
    "A GB/T 2260 code of 6, 9 or 12 digits, or an unambiguous name: 440606, 佛山市顺德区.",
    "行政区代码 区划代码 行政区划 地区代码 区县代码 行政区划名称 行政区名称 所在地区 所属地区 所属区县 所在区县"
    " 县(市、区) 县(区) 区(县) 县(区、市) 县区 区/县 区县 地区 region", width=14,
)
PERIOD = _column(
    "period", "统计期", "Period", "text",
    "年、季度或月份，如 2026、2026Q1、2026-03。", "A year, a quarter or a month: 2026, 2026Q1, 2026-03.",
    "统计期间 统计时段 报告期 核算期 核算时段 所属期 所属期间 统计周期 统计年月 所属年月 年月 统计时间", width=10,
)
OPTIONAL = [
    _column(
        "year", "年份", "Year", "text",
        "年份与月份或季度分列填写时使用。", "For sheets that give the year apart from the month or quarter.",
        "统计年份 统计年度 所属年份 所属年度 核算年度 年度 年",
    ),
    _column("quarter", "季度", "Quarter", "text", "1 到 4。", "1 to 4.", "统计季度 所属季度 报告季度"),
    _column(
        "month", "月份", "Month", "text", "如 3、3月、1-3月。", "3, 3月 or 1-3月.",
        "统计月份 所属月份 报告月份 核算月份 月度 月",
    ),
    _column(
        "town", "乡镇", "Town", "text", "按乡镇汇总时填写。", "For totals by town.",
        "镇街 乡镇街道 乡镇(街道) 镇(街道) 乡镇/街道 乡镇名称 街道 所属乡镇 所在乡镇 所属镇街 所在镇街 所属街道",
    ),
]
"""Any kind of sheet may have these. The template has none of them."""
REMARK = _column(
    "remark", "备注", "Remark", "text",
    "不参与计算。", "Not used in the accounting.", "说明 note notes remarks", width=24, goes_to=("ledger",),
)
LINE = _column(
    "line", "生产线", "Production line", "text",
    "同一条线上的各行填同一名称。", "The same name on all rows of one line.", "生产线名称 line",
)
OUTLET = _column(
    "outlet", "排放口编号", "Outlet", "text",
    "如 DA001、DW001。同一个排放口各期写法相同。", "Such as DA001 or DW001, and the same in every period.",
)

STAGE = [
    *ENTERPRISE,
    REGION,
    _column(
        "industry", "行业代码", "Industry code", "text",
        "GB/T 4754 四位代码，从下拉列表中选。", "The four-digit GB/T 4754 code.",
        "行业类别代码 行业小类代码 国民经济行业代码 行业类别 所属行业 行业 industry", width=22,
    ),
    _column(
        "borrowed", "参照行业代码", "Reference industry code", "text",
        "一般不填。经专家认定借用相近行业的系数表时，填该行业的代码。",
        "Usually blank. The industry whose table an expert chose to borrow.", "参照行业 参考行业代码 referenceindustry",
    ),
    PERIOD,
    _column(
        "stage", "工段名称", "Stage", "text",
        "先选行业，再选工段。每个工段一行。", "Choose the industry first. One row for each stage.",
        "核算环节名称 核算环节 工段 生产工段 工序名称 生产工序 工序 产污环节 产污工序 生产环节 stagename",
    ),
    _column(
        "product", "产品名称", "Product", "text",
        "先选工段，再选产品。", "Choose the stage first.", "产品 主要产品 主要产品名称 productname", width=18,
    ),
    _column(
        "material", "原料名称", "Material", "text",
        "先选工段，再选原料。", "Choose the stage first.",
        "原料 原料/燃料名称 原材料名称 原材料 主要原料 主要原料名称 materialname rawmaterial", width=20,
    ),
    _column(
        "process", "工艺名称", "Process", "text",
        "先选工段，再选工艺。", "Choose the stage first.", "工艺 生产工艺 生产工艺名称 processname", width=22,
    ),
    _column(
        "scale", "规模等级", "Scale", "text",
        "系数表分规模时，填规模等级或带单位的产能，如 2000头/天。",
        "Where the table has scale classes: the class, or a capacity such as 2000头/天.",
        "生产规模等级 生产规模 规模 scaleclass", width=10,
    ),
    _column(
        "product_amount", "产品产量", "Product amount", "number",
        "统计期内的产量。系数按产品计时必填。", "Output in the period. Needed where the coefficient is per product.",
        "产量 生产量 产品数量 主要产品产量 productoutput productquantity output",
    ),
    _column(
        "product_unit", "产品单位", "Product unit", "text",
        "产品产量的单位。", "The unit of the product amount.", "产品产量的计量单位 产品计量单位 产量单位", width=10,
    ),
    _column(
        "material_amount", "原料用量", "Material amount", "number",
        "统计期内的用量。系数按原料计时必填。", "Use in the period. Needed where the coefficient is per material.",
        "原料/燃料用量 原料使用量 原料消耗量 原材料用量 原材料消耗量 materialuse materialquantity",
    ),
    _column(
        "material_unit", "原料单位", "Material unit", "text",
        "原料用量的单位。", "The unit of the material amount.", "原料/燃料用量的计量单位 原料计量单位 用量单位",
        width=10,
    ),
    _column(
        "production_hours", "正常生产时间", "Production hours", "number",
        "统计期内本工段的生产小时数，用于计算 k。", "The stage's hours in the period, for k.",
        "生产时间 正常生产小时数 生产小时数 工作时间 锅炉运行时间 锅炉运行小时数 机组运行小时数", _HOURS,
    ),
    _column(
        "reuse_rate", "废水回用率", "Wastewater reuse rate", "percent",
        "85 表示 85%。没有回用则不填。", "85 means 85%. Blank without reuse.", "回用率 reuserate", _PERCENT,
    ),
    _column(
        "carbon_amount", "活性炭使用量", "Activated carbon used", "number",
        "玩具行业填写，计为危险废物。同一批活性炭只填在一行。",
        "Toy makers: counted as hazardous waste. Enter each batch on one row only.", "活性炭用量 carbonused", _KG,
    ),
    _column(
        "parameters", "参数取值", "Parameter values", "text",
        "系数带参数（如 19S）时填写，如 S=0.8。", "For a coefficient with a parameter, such as 19S: S=0.8.",
        "污染物产污系数中参数取值 产污系数中参数取值 parameters", width=10,
    ),
    REMARK,
]
POLLUTANT = _column(
    "pollutant", "污染物指标", "Pollutant", "text",
    "填写后，该行只核算这一种污染物，治理各列不带前缀。",
    "When filled, the row accounts for this pollutant alone, and the treatment columns need no prefix.",
    "污染物名称 污染物 污染物种类 污染物项目 污染因子 监测因子 监测项目 检测项目 监测指标",
)
TREATMENT = [
    _column(
        "technology", "治理技术", "treatment technology", "text",
        "没有治理设施则不填。多种技术用 + 连接。", "Blank without treatment. Join several with +.",
        "末端治理技术名称 末端治理技术 治理技术名称 处理工艺名称 处理工艺 治理工艺 处理技术 治理措施 治理设施"
        " 治理设施名称 处理设施 处理措施 处理方式 治理方式 technology treatment",
        width=26,
    ),
    _column(
        "k", "k值", "k", "ratio",
        "治理设施实际运行率，0 到 1。不填则由右侧参数计算。",
        "The facility's operating rate, 0 to 1. If blank, it is computed from the cells to the right.",
        "k 实际运行率 治理设施实际运行率 污染治理设施实际运行率 实际运行率k值 实际运行率(k值) 运行率 kvalue"
        " 运行率k值 正常运行率 同步运行率 投运率", width=9,
    ),
    _column(
        "electricity", "设施耗电量", "facility electricity", "number",
        "统计期内治理设施的耗电量。", "What the facility used in the period.",
        "耗电量 处理设施耗电量 治理设施耗电量 设施用电量 治理设施用电量 用电量 electricity", Text("千瓦时", "kWh"),
    ),
    _column(
        "power", "设施额定功率", "facility rated power", "number",
        "治理设施的额定功率。", "The facility's rated power.",
        "额定功率 设备额定功率 治理设施额定功率 设施功率 治理设施功率 设备功率 功率 ratedpower power",
        Text("千瓦", "kW"),
    ),
    _column(
        "hours", "设施运行时间", "facility hours", "number",
        "统计期内治理设施的运行小时数。", "The facility's hours in the period.",
        "运行时间 治理设施运行时间 处理设施运行时间 运行小时数 runninghours hours", _HOURS,
    ),
]
DOWNTIME = _column(
    "downtime", "设施故障时间", "facility downtime", "number",
    "没有运行时间时，从正常生产时间中减去。", "Without facility hours, it is taken from the production hours.",
    "故障时间 故障小时数 设施故障小时数 停运时间 设施停运时间 事故排放小时数 downtime", _HOURS,
)
OWN_EFFICIENCY = [
    _column(
        "capture", "收集效率", "capture efficiency", "percent",
        "可不填。企业自己的收集效率，仅在使用 --own-efficiency 时参与核算。",
        "Optional. The enterprise's own figure; it counts only with --own-efficiency.",
        "集气效率 捕集效率 收集率 capture", _PERCENT,
    ),
    _column(
        "removal", "处理效率", "removal efficiency", "percent",
        "可不填。设施对已收集部分的去除效率，仅在使用 --own-efficiency 时参与核算。",
        "Optional. What the facility removes of what is captured; it counts only with --own-efficiency.",
        "治理效率 净化效率 设施处理效率 removal", _PERCENT,
    ),
]
DECLARED = [
    _column(
        "generated", "申报产生量", "declared generated", "number",
        "企业自己申报的产生量，供核对。", "What the enterprise declared, for the audit.", "产生量 declaredgeneration",
        _KG,
    ),
    _column(
        "emitted", "申报排放量", "declared emitted", "number",
        "企业自己申报的排放量，供核对。", "What the enterprise declared, for the audit.",
        "排放量 declaredemission declaredemissions", _KG,
    ),
]
STATED = [
    _column(
        "coefficient", "产污系数", "Stated coefficient", "number",
        "企业所用的系数。有系数表时只用于核对；没有时，加 --stated-coefficients 才参与核算。",
        "The enterprise's figure. It is audited against our table; without one it counts, with --stated-coefficients.",
        "污染物产污系数 产污系数及计量单位 污染物产污系数及计量单位 产生系数 产污系数取值 coefficient",
    ),
    _column(
        "coefficient_unit", "系数单位", "Coefficient unit", "text",
        "如 千克/吨-原料。也可写在产污系数的单元格或表头中。",
        "Such as 千克/吨-原料. It may stand in the coefficient's cell or header instead.", "系数计量单位",
    ),
    _column(
        "stated_efficiency", "去除效率", "Stated efficiency", "percent",
        "企业所用的去除效率，与产污系数一同采用。", "The enterprise's η. It counts where its coefficient does.",
        "污染物去除效率 污染物去除效率/排污系数 去除效率/排污系数 平均去除效率 末端治理技术平均去除效率"
        " 末端治理技术去除效率 治理技术去除效率 去除率 污染物去除率 污染物去除效率/排污系数及计量单位", _PERCENT,
    ),
    _column(
        "medium", "污染物类别", "Medium", "text",
        "废气、废水或固废。只有程序不认识的污染物才需要。",
        "废气, 废水 or 固废. Needed only for a pollutant that we do not know.",
    ),
]
"""What a one-pollutant row says of its own coefficient. The template has none of these."""
METHOD = _column(
    "method", "核算方法", "Method", "text",
    "自动监测、手工监测或物料衡算；不填为系数法。须同时填污染物指标。是否采用由主管部门决定。",
    "自动监测, 手工监测 or 物料衡算; blank for the coefficient method. It needs a pollutant, and --measured.",
    "核算方式 排放量核算方法 计算方法 监测方式 监测类型 监测手段 监测方法",
)
MONITORED = [
    _column(
        "concentration", "排放浓度", "Concentration", "number",
        "统计期内实测浓度的平均值，不是折算浓度。废气为 mg/m³，废水为 mg/L。",
        "The period's mean as measured, not the one corrected for oxygen. Gas in mg/m³, water in mg/L.",
        "实测浓度 平均浓度 监测浓度 出口浓度 污染物浓度 浓度 measuredconcentration",
        Text("mg/m³或mg/L", "mg/m³ or mg/L"), 14,
    ),
    _column(
        "flow", "排放流量", "Flow", "number",
        "平均每小时的废气量（标干）或废水量。与排放时间一同填写。",
        "The mean flow of gas (dry, at standard conditions) or water. It needs the hours.",
        "标干流量 烟气流量 废气流量 废水流量 排气流量 平均流量", Text("m³/h", "m³/h"),
    ),
    _column(
        "emission_hours", "排放时间", "Emission hours", "number",
        "统计期内该排放口排放的小时数；没有排放则填 0。", "The outlet's hours in the period; 0 if it stood still.",
        "排放小时数 排放时长 排污时间", _HOURS,
    ),
    _column(
        "volume", "排放总量", "Volume", "number",
        "统计期内排出的废气或废水的总量，不是污染物的量。填了它就不必填流量和时间。",
        "All the gas or water of the period, not the pollutant in it. With it, flow and hours are not needed.",
        "总流量 烟气总量 废气总量 废水总量 排水总量 烟气排放量 totalvolume", Text("m³", "m³"),
    ),
    _column(
        "valid_share", "有效捕集率", "Valid data", "percent",
        "自动监测的有效数据占应有数据的比例。低于 75% 的不采用。",
        "The share of an automatic monitor's data that is valid. Under 75%, the row does not count.",
        "有效数据捕集率 数据有效捕集率 数据捕集率 validcapture", _PERCENT,
    ),
]
CONTENT = _column(
    "content", "含量", "Content", "percent",
    "原料中该污染物的质量百分比，取自检测报告或安全技术说明书（MSDS）。38 表示 38%。",
    "The pollutant's share of the material's mass, from its test report or data sheet. 38 means 38%.",
    "VOCs含量 VOC含量 挥发性有机物含量 挥发分含量 污染物含量 VOCs质量含量 VOCs质量百分含量 VOCs质量占比 vocscontent",
    _PERCENT,
)
RECOVERED = _column(
    "recovered", "回收量", "Recovered", "number",
    "随废溶剂、废漆渣等回收的污染物的量，不含治理设施去除的。没有则不填。",
    "The pollutant that was recovered, as in spent solvent; not what treatment removed. Blank for none.",
    "VOCs回收量 污染物回收量", _KG,
)
MEASURING = [METHOD, *MONITORED, CONTENT, RECOVERED]
"""What a one-pollutant row gives in place of a coefficient. Any stage sheet may have these."""
MATERIAL = [
    *ENTERPRISE,
    REGION,
    PERIOD,
    LINE,
    _column(
        "material", "原辅材料名称", "Material name", "text",
        "每种涂料、稀释剂、固化剂、清洗剂、胶粘剂各一行。",
        "One row for each coating, thinner, hardener, cleaner and glue.",
        "原辅材料 原辅料名称 涂料名称 油漆名称 材料名称 物料名称 原料名称 material", width=22,
    ),
    _column(
        "coating", "涂料类型", "Coating type", "text",
        "油性或水性/UV。不填则按名称判断，辅料随本线的涂料。",
        "油性 or 水性/UV. If blank it is read from the name; auxiliaries follow their line's coating.",
        "涂料种类 涂料类别 油漆类型",
    ),
    _column(
        "amount", "用量", "Amount", "number",
        "统计期内的用量。", "Use in the period.",
        "使用量 消耗量 原辅材料用量 涂料用量 涂料使用量 油漆用量 原料用量 quantity",
    ),
    _column("unit", "单位", "Unit", "text", "质量单位，如吨、千克。", "A unit of mass.", "计量单位 用量单位", width=8),
    _column(
        "facilities", "治理设施", "Treatment facilities", "text",
        "串联的设施用 + 连接。没有则不填。", "Join facilities in series with +. Blank without any.",
        "治理设施名称 治理技术 治理措施 治理工艺 处理设施 处理工艺 废气治理设施 废气处理设施"
        " VOCs治理设施 facilities 废气治理技术 废气治理工艺 废气治理措施 废气处理工艺 VOCs治理技术 末端治理技术",
        width=24,
    ),
    _column(
        "faulty", "不正常运行设施", "Faulty facilities", "text",
        "其中不正常运行的设施，效率按 0 计。", "Those that do not run properly; they count 0.",
        "不正常运行的设施 非正常运行设施", width=18,
    ),
    _column(
        "efficiency", "实测治理效率", "Measured efficiency", "percent",
        "有实测值时填写，取代参考效率。", "If measured, it replaces the guide's efficiencies.", "实测效率 治理效率",
        _PERCENT,
    ),
    _column(
        "content", "VOCs含量", "VOCs content", "percent",
        "可不填。取自检测报告或安全技术说明书（MSDS）；主管部门采用时，取代按涂料类型取的系数。",
        "Optional, from its test report or data sheet. With --measured it takes the place of the guide's factor.",
        CONTENT.synonyms.replace("VOCs含量", "含量"), _PERCENT,
    ),
    REMARK,
]
ESTIMATE = [
    REGION,
    PERIOD,
    _column(
        "category", "分类", "Category", "text",
        "涂料类型或治理设施。两种分类的合计应相同。",
        "涂料类型 (coating type) or 治理设施 (facility). Both must have the same total.", "类别 breakdown",
    ),
    _column(
        "share", "名称", "Name", "text",
        "涂料类型（油性、水性/UV）或治理设施的名称。", "The coating type or the facilities.", width=24,
    ),
    _column(
        "value", "产值", "Output value", "number",
        "这一类企业的产值。与产量都填时按产值计。",
        "The output value of these enterprises. Used where pieces are given too.", "工业总产值 总产值 value",
        Text("万元", "万元"), 14,
    ),
    _column(
        "pieces", "产量", "Pieces", "number",
        "这一类企业的产量。", "Their output in pieces.", "output", Text("件", "件"), 14,
    ),
    _column(
        "efficiency", "治理效率", "Efficiency", "percent",
        "有实测值时填写，取代参考效率。", "If measured, it replaces the guide's efficiencies.",
        "实测治理效率 treatmentefficiency", _PERCENT,
    ),
    REMARK,
]
# fmt: on

KINDS = {"stage": STAGE, "material": MATERIAL, "estimate": ESTIMATE}
INCIDENTAL = {
    "stage": {
        "line": "生产线 生产线名称 生产线编号 车间 车间名称 生产车间 生产设施 设备名称",
        "outlet": "排放口编号 对应的排放口编号 对应的排放口名称/编号 排放口名称/编号"
        " 排放口 排放口名称 对应的排放口名称 排气筒编号 排气筒"
        " 排放口编码 排口编号 排口名称 排污口编号 监测点位 监测点 outlet",
        "material": "原辅材料名称 原辅料名称 原辅材料",
        "material_amount": "用量 使用量 消耗量 原辅材料用量",
        "flow_unit": "流量单位",
        "discharge_unit": " ".join(
            f"{whose}去除效率/排污系数{unit}" for whose in ("污染物", "") for unit in ("计量单位", "的计量单位", "单位")
        ),
    },
    "material": {
        "industry": "行业代码 行业类别代码 行业小类代码 国民经济行业代码 行业类别 所属行业 行业",
        "line": "生产线编号 工段名称 工段 生产工序 工序 车间",
    },
    "estimate": {},
}
"""More headers by kind and field. They are read, but do not help to tell what kind a sheet is."""
STATUSES = (
    "治理设施状态 治理设施运行状态 治理设施运行情况 设施状态 设施运行状态 设施运行情况 运行状态 运行情况 是否正常运行"
)
IDLE = Text("本期是否全部停产", "Idle throughout?")
"""A detail of the forms that we send out, by which they are known too."""
REFERENCE = Text("上期参考", "Last time")
_PRESUMED_EVERYWHERE = {
    "idle": " ".join(label.replace(" ", "") for label in IDLE),
    "day": "日期 使用日期 领用日期 领料日期 出库日期 记录日期 date",
    "submitted": "提交答卷时间 提交时间 结束答题时间 答题时间 填写时间",
    "city": "所在市 所属市 地市 所在地市 所属地市 城市 所在城市 所属城市 市 地级市 地市名称 城市名称 市名称",
    "province": "所在省 所属省 省份 所在省份 所属省份 省 省份名称 省名称",
}
PRESUMED = {
    "stage": _PRESUMED_EVERYWHERE
    | {
        "reuse_rate": "中水回用率 水回用率 污水回用率 废水回用比例 回用比例 回用水比例",
        "pollutant_unit": "污染物计量单位",
    },
    "material": _PRESUMED_EVERYWHERE | {"status": STATUSES},
    "estimate": _PRESUMED_EVERYWHERE,
}
"""Like the incidental headers, but an answer may give one of these another meaning."""
SHEET_NAMES = {
    "stage": Text("工段核算", "Stages"),
    "material": Text("木质家具VOCs", "Wooden furniture VOCs"),
    "estimate": Text("区域估算", "Regional estimate"),
}
TEMPLATE_SHEET_NAMES = SHEET_NAMES | {
    "outlet": Text("排放监测", "Monitoring"),
    "balance": Text("物料衡算", "Mass balance"),
}
"""The last two are read like any stage sheet."""
TEMPLATE_GROUPS = {"颗粒物": "Particulate matter", "挥发性有机物": "VOCs", "废水": "Wastewater"}
HINT = Text("填写提示", "Hint")
MEDIUM_GROUPS = {"water": "废水", "gas": "废气"}
PARAMETERS = ("一", "二", "三")
"""Form G106-1 gives the inputs of k as three numbered parameters."""


PLAIN = {column.field: column for column in (*STAGE, *MATERIAL, *ESTIMATE, *OPTIONAL, POLLUTANT, OUTLET, *MEASURING)}
"""By field, the columns that have no prefix and state no coefficient."""
_FIELDS = {
    "",  # a row as a whole
    *PLAIN,
    *("outlet_name", "method_detail"),  # second columns for an outlet and a method
    *(column.field for column in (*TREATMENT, DOWNTIME, *OWN_EFFICIENCY, *DECLARED, *STATED)),
    *(field for fields in (*INCIDENTAL.values(), *PRESUMED.values()) for field in fields),
    *(f"parameter{number}{part}" for number in PARAMETERS for part in ("", "_name")),
}


def is_declared(field: str) -> bool:
    """Whether a survey can have this field, with any prefix, or as the unit of one."""
    name = field.rpartition(":")[2]
    return name in _FIELDS or (name.endswith("_unit") and is_declared(name.removesuffix("_unit")))


def carried_to(output: str) -> list[str]:
    """The fields whose `goes_to` names this output."""
    return [field for field, column in PLAIN.items() if output in column.goes_to]


def grouped(group: str, field: str) -> str:
    """The field name of a treatment or declaration column. The group "" is the one without a prefix."""
    return f"{group}:{field}"


def groups_serving(pollutant: str, medium: str) -> tuple[str, ...]:
    """Those whose treatment columns may serve a pollutant, the nearest first. Nothing treats a solid waste."""
    return (pollutant, "", MEDIUM_GROUPS[medium]) if medium in MEDIUM_GROUPS else ()


def unit_field(field: str) -> str:
    return (
        field.removesuffix("amount") + "unit"
        if field in ("amount", "product_amount", "material_amount")
        else f"{field}_unit"
    )


def prefixed(column: Column, group: str, english: str) -> Column:
    header = Text(group + column.header.zh, f"{english} {column.header.en}".strip())
    return column._replace(field=grouped(group, column.field), header=header)
