"""Columns that cannot bear on a number. Any other that is filled and not read gets a warning."""

import re

_HEADERS = [
    # Numbering, and the template's own hint.
    r"序号|行号|no\.?|index|unnamed:\d+|填写提示|hint",
    # Who to ask, and where.
    r"(企业|单位|环保)?联系.*|.{0,4}(电话|手机|传真)(号码?)?|(电子)?邮[箱件]|邮编|邮政编码|e-?mail|phone|contact|address",
    r".{0,6}地址|厂址|(企业|中心)?([经纬]度|经纬度)|(所在|所属)?(省|省份|市|地市|城市|园区)(名称)?",
    r"法定代表人.*|法人(代表)?|.{0,4}负责人.*|(填[表报]|制表|录入|经办|提交|创建|修改|更新|调查|核查)(人员?|时间|日期).*|报出日期",
    # What the enterprise is, beside its industry code.
    r"行业(类别)?名称|企业(规模|类型|性质)|登记注册类型|(开业|成立|投产)(时间|日期)|排污许可证?(编号|号|管理类别)|曾用名|报送频次",
    # The review, and what questionnaire services add.
    r"[审复]核(人员?|时间|日期|意见|状态|结果)|(填报|提交|上报|数据)?状态|是否作废|提交答卷时间|所用时间|(数据)?来源|来源详情|来自ip|附件|照片",
    # What form G106-1 and its exports give beside the inputs: we look these up or compute them ourselves.
    r"(污染物)?(产污系数|去除效率(/排污系数)?|排污系数|去除量)(及计量单位|的?计量单位|单位)?|污染物类别|对应的普查表号|核算方法|排放口.*",
    r"排污许可证执行报告排放量.*|.{0,4}设施编号",
]
_HARMLESS = re.compile(f"(?:{'|'.join(_HEADERS)})" + r"(\([^()]*\))?")
_REJECTED = re.compile("驳回|退回|[不未]通过|删除|撤[销回]|重复")


def is_harmless(name: str) -> bool:
    """`name` is a header in the form in which headers are compared."""
    return _HARMLESS.fullmatch(name) is not None


def rejects_rows(header: str, texts: list[str]) -> bool:
    """Whether a column about the review says that some row should not stand."""
    return bool(re.search("状态|结果|意见", header)) and any(map(_REJECTED.search, texts))
