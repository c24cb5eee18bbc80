"""Columns that cannot bear on a number. Any other that is filled and not read gets a warning."""

import re

from emissions_batch.core import markers
from emissions_batch.core.values.text import key

_SERIAL = r"序号|行号|no\.?|index|unnamed:\d+"
_HEADERS = [
    # Numbering, and our forms' hints.
    _SERIAL + "|填写提示|hint|上期参考|lasttime",
    # Comparisons.
    r"[同环]比(增长|增减|变化)?率?%?|增[长减]率%?",
    # Who to ask, and where.
    r"(企业|单位|环保)?联系.*|.{0,4}(电话|手机|传真)(号码?)?|(电子)?邮[箱件]|邮编|邮政编码|e-?mail|phone|contact|address",
    r".{0,6}地址|厂址|(企业|中心)?([经纬]度|经纬度)|(所在|所属)?园区(名称)?",
    r"法定代表人.*|法人(代表)?|.{0,4}负责人.*|(填[表报]|制表|录入|经办|提交|创建|修改|更新|调查|核查)(人员?|时间|日期).*|报出日期",
    # What the enterprise is, beside its industry code.
    r"行业(类别)?名称|企业(规模|类型|性质)|登记注册类型|(开业|成立|投产)(时间|日期)|排污许可证?(编号|号|管理类别)|曾用名|报送频次",
    # The review, and what questionnaire services add.
    r"[审复]核(人员?|时间|日期|意见|状态|结果)|(填报|提交|上报|数据)?状态|是否作废|所用时间|(数据)?来源|来源详情|来自ip|附件|照片",
    # What form G106-1 and its exports give beside the inputs: we look these up or compute them ourselves.
    r"(污染物)?(去除效率(/排污系数)?|排污系数|去除量)(及计量单位|的?计量单位|单位)?|对应的普查表号|排放口.*",
    r"排污许可证执行报告排放量.*|.{0,4}设施编号",
    # What a monitoring report gives beside the figures that are multiplied.
    r"(监测|检测|采样)(日期|时间|单位|机构|频次|次数)|(监测|检测)?报告编号|排放速率|(烟气)?(含氧量|氧含量|温度|湿度|含湿量|流速)",
    r"(排放|标准)限值|执行标准|是否[达超]标|[达超]标情况",
]
_BESIDE_THE_POINT = re.compile(
    r".*(库存|结存|存量|期[初末]|[月年][初末]数|入库|[采外]购|购[入进买]|进货"  # stock
    r"|[上去往]年|上[月期季]|同期|[同环]比|对比|比较|增[减长幅]|差[额异值]|计划|目标"  # figures to compare with
    r"|产能|能力|设计[年月]?[产用规]"  # capacity
    r"|人数|职工|员工|从业|用工|定员|(领用|领料|使用|记录|操作|保管)[人员]"  # staff
    r"|供应商|供货|厂家|品牌|规格|型号|批号|生产日期|单价|金额|产值|收入|[占建][地筑]面积).*"  # trade
)
_HARMLESS = re.compile(f"(?:{'|'.join(_HEADERS)})" + r"(\([^()]*\))?")


def is_harmless(name: str) -> bool:
    """`name` is a header in the form in which headers are compared."""
    return _HARMLESS.fullmatch(name) is not None


def is_beside_the_point(name: str) -> bool:
    """Stock, comparisons, capacity, staff and trade. Unlike a harmless one, such a header may get an answer."""
    return _BESIDE_THE_POINT.fullmatch(name) is not None


def is_serial(header: str) -> bool:
    return re.fullmatch(_SERIAL, key(header)) is not None


def rejects_rows(header: str, texts: list[str]) -> bool:
    """A column of opinions does if one of them rejects. A status does unless all its words are known to be sound."""
    if "状态" in header:
        sound = (markers.ACCEPTED, markers.RUNNING, markers.IDLE)
        return not all(any(marker.fits(text) for marker in sound) for text in texts)
    return bool(re.search("结果|意见", header)) and any(map(markers.REJECTED.fits, texts))
