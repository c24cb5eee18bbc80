"""The words by which we tell what a cell, a row or a name is. Each has texts that it takes and texts that it refuses.

A marker is one sign. A row is dropped, added or re-dated in silence only where a whole cell says so, or where two signs
agree. On one sign it keeps its plainest reading and gets a warning. So a word that is missing here costs a warning, and
no list needs to be complete.

Headers are in survey/forms/, the spellings of periods in values/periods.py, and the handbooks' words in the
coefficient workbook.
"""

import re
from functools import lru_cache

from emissions_batch.core.values.text import key


class Marker:
    """The pattern must fit the whole text, in the form that `key` gives it. The examples are separated by spaces."""

    def __init__(self, pattern: str, *, takes: str, refuses: str) -> None:
        self.pattern, self.takes, self.refuses = re.compile(pattern), takes.split(), refuses.split()
        self.fits = lru_cache(maxsize=1024)(self._fits)

    def _fits(self, text: str) -> bool:
        return self.pattern.fullmatch(key(text)) is not None


_NUMERAL = "[一二三四五六七八九十]"

# Cells that are no data

DITTO = Marker(r'同[上前左]|〃|′′|"|”|ditto', takes="同上 〃 ″", refuses="同上月")
FILLER = Marker(r"[-—–/\\%.无]+|\(?以下空白\)?", takes="—— … （以下空白）", refuses="无纺布")
SIGNATURE = Marker(
    r"(填[表报]|制表|审核|复核|[单统]..?负责|负责|联系|报出|签[字名章]|盖章|法定代表)[^:]{0,5}(:.*)?"
    r"|(注|备注|说明|填表说明|数据来源|notes?|source)\d?(:.*)?|第\d+页.*",
    takes="填表人：某某 注：按月填报 第1页",
    refuses="注塑 联系实业发展有限公司",
)
NOTE = Marker(
    r".*([。,;:].*|表\)?|年.*月.*日)|(\d[.、]\D|#|\().*|\d{4}-\d\d-\d\d",
    takes="（该企业5月起停产） 1.本表按月报送 2026年4月8日",
    refuses="甲木业 1.5",
)
"""Alone on its row."""
INSTRUCTION = Marker(
    r".*(填(?![料充])|[请÷]|如[有无果]|应当?[按为]|是指|没有的|的[,，]).*|.{6,}。",
    takes="没有的不填。 设施运行时间÷生产时间 指当月实际运行的时间。",
    refuses="袋式除尘 S=0.8",
)
"""After a label or in a note, it tells how to fill in the form."""
HEADING = Marker(
    rf"({_NUMERAL}+[、.]|\({_NUMERAL}+\)).*|{_NUMERAL}+", takes="一、龙江镇 （二）水性涂料 三", refuses="三聚氰胺 1"
)
GROUP_NAME = Marker(
    r".{1,8}(镇|乡|街道|[片园]区|车间|行业|企业|类)(\(.*\))?|(油性|水性|uv|溶剂型)涂料",
    takes="龙江镇 乐从镇（3家） 油性涂料",
    refuses="龙江镇甲木业 PU底漆",
)
"""Alone on its row, it heads the rows below."""
SERIAL = Marker(
    rf".*(\d|{_NUMERAL})[).、号列#]?|[a-z甲乙丙丁]|([本当][月期年季]度?|报告期|实际)(实际)?[数值]?|(指标|填报)?(数?值|内容|数据|数量)",
    takes="12 （3） 核算环节二 本月 报告期 实际 数值",
    refuses="全厂 上年同期 1-3月",
)
"""A label of a row, or the head of a column, that only numbers it."""

# Figures that repeat others, or are not the period's own

TOTAL = Marker(
    r".{0,60}([合总小共]计|汇总|计数|平均值|totals?)(\)|\(.*\))?:?|[合总小]计[-—:(].*",
    takes="合计 油性汇总 小计（吨）",
    refuses="会计 合计量大的工段",
)
COUNT_OF_SITES = Marker(
    r"([合总小]计|共[计有]?)?[:,]?(企业)?\d+[家户](企业|单位)?", takes="共18家 合计18户企业 18家", refuses="18家具厂 18"
)
ASIDE = Marker(
    r"(.*\()?(([本全]?年度?|年初|本月止|1[-—~至](\d+|本)月)?累计|1[-—~至]?本月|年初至今|[上去]年(度|同[期月])?(累计)?|上[月期]|基期"
    r"|[同环]比(增[长减])?|月?平?均值?|月?计划|全部|∑|σ)(数据?|[产用]量)?(\(.*\))?\)?|.*总([产用数]|使用|消耗)?量(\(.*\))?",
    takes="本年累计 1-本月 上年同期 锯材（去年） 油性涂料总用量",
    refuses="产量低于去年同期 本月累计 总装",
)
OF_WHICH = Marker(r"[#(]?其中.*", takes="其中：PU底漆 （其中）面漆", refuses="已含在其中")
SAMPLE = Marker(
    r"\(?((填[写报表])?([示样范举]?例|例如)|样表|example|sample)\d?[):]?",
    takes="示例 例1 （填写示例）",
    refuses="示例甲木业 比例",
)
LIKE_A_SAMPLE = Marker(
    r"\(?([示样范举]?例|例?如)\d?[):].*|.*(\(([示样范]?例|样表)\)|(?<![a-z])xx+(?![a-z])|××|\*\*|某某|[示样范]例表?$|说明$).*",
    takes="例：甲木业 XX木业有限公司 甲木业（示例） 填表说明",
    refuses="示例市甲木业 如意家具 Maxx家具",
)
"""The name of an enterprise."""
NOT_THE_REPORT = Marker(
    rf"{LIKE_A_SAMPLE.pattern.pattern}|.*(填法|参考|样式|采购|进货|入库|库存|计划|环评|[上去往]年).*",
    takes="填表说明 参考填法 采购 上年数据",
    refuses="调查表 领用",
)
"""The name of a sheet."""
CALLS_IT_A_SAMPLE = Marker(
    r".*(\((填[写报表])?([示样范]例|样表)\)|(此|本|该|以[上下])[行条表]?[为是]?(填[写报表])?[示样范]例|[行条表]仅[供作]参考|请删除).*",
    takes="产排污调查表（样表） 此行为示例 填报时请删除",
    refuses="按示例填写 产能数据仅供参考",
)
"""A title or a remark."""
HEADS_AN_ASIDE = Marker(
    r"[^。,;]{0,4}([上去往]年|上[月期]|累计|计划|[示样范]例)[^。,;]{0,8}",
    takes="附：上年同期情况 二、本年累计 以下为示例",
    refuses="一、龙江镇 （该企业去年迁入，数据按新址填报）",
)
"""Alone on its row, over the rows that it speaks of."""
NO_COATING = Marker(
    r"(废|回收).*|.*[板纸木材布棉皮革桶渣炭件钉枪刷](\(.*\))?",
    takes="废稀释剂 中纤板 砂纸（底漆用）",
    refuses="1号料 木器漆",
)
"""The name of a material, whatever type stands beside it."""
FACTORY = Marker(
    r"(?!全|[两\d]家?厂).*(厂|公司|业|店|坊|场|社|具|制品|塑[料胶]).*", takes="甲木业", refuses="全厂 龙江镇"
)
"""The name of an enterprise, and not of a place or a whole."""
PIVOT = Marker(r"(求和|计数|平均值)项:.+|sumof.+", takes="求和项:用量", refuses="用量")
"""A header that Excel gives a pivot table."""
SUMMARY = Marker(r".*(汇总|合计|总表|总计|summary).*", takes="汇总 年度汇总表", refuses="明细 总装车间")
"""The name of a sheet."""

# Withdrawn and corrected

VOID = Marker(
    r"(.*\()?(([此本该]([行条表份]|数据)|(填错|误填|有误|错误|重复)了?,?)?已?作废|无效(数据)?|void)\)?[。!]?"
    r"|[此本该][行条表份]已?作废[,;].*",
    takes="作废 （已作废） 填错，作废 此行作废，见下一行 甲厂（作废）",
    refuses="4月3日报送的数据作废 （涂改作废） 不合格品，作废 是否作废",
)
VOID_NAME = Marker(
    r"已?作废(?![料品物弃]).*|.*(\(已?作废\).*|(?<![未不改原旧])(?<![原旧]表)作废)",
    takes="作废文件 甲（作废）3月 甲_作废",
    refuses="甲（原表作废） 作废品回收 涂改作废",
)
"""Of a sheet, a file or a folder: a label, where a cell may hold a sentence."""
MENTIONS_VOID = Marker(
    r"(?!.*(涂改|[原旧](报?表|版|数据)已?|[未不勿]予?|是否)作废).*作废(?![料品物弃水气渣纸旧]).*",
    takes="4月3日报送的数据作废 上一行作废",
    refuses="作废料外售 （涂改作废） 更正，原表作废 未作废",
)
YES = Marker("是|y|yes|true|1|√", takes="是 Y", refuses="否")
IT_IS_RIGHT = Marker(
    r"(已?经?(与企业|电话|现场|企业)*(核实|核对|核查|确认|复核)后?,?)?(情况|数据|数字|填报|原值)?(属实|无误|正确|没错|准确)(,?无误)?",
    takes="情况属实 无误 经电话核实，数据无误 确认正确",
    refuses="不属实 有误 已核实 数据不正确 属实，改为100",
)
"""The 改为 of a review sheet."""
CORRECTED = Marker(
    r".*(更正|修[改订正]|改正|重报|补正|以此为准|最[新终]|新[表版]|[(_-][新改]\b|v[2-9]).*|新",
    takes="甲更正 甲（新） 甲_v2",
    refuses="新华木业 改性塑料",
)
OUTDATED = Marker(r".*([旧原]始?[表版件稿]|初稿|[(_-][旧原]\b|旧$).*|原", takes="甲旧表 甲（原）", refuses="原木加工")
COPY = Marker(r".*(副本.*|\(\d+\))", takes="甲-副本 调查表(2)", refuses="2号线")
STAMPED = Marker(r"[-_(]*((已?盖章|签[字章]|扫描)[版件]?)*\)?", takes="（盖章版） _扫描件", refuses="更正")
"""What the name of a form's scan adds to the form's own."""

# Parts of one report

WORKSHOP = Marker(
    r".*(车间|生产线|[\d一二三四五六七八九十a-z][号#]?(线|栋|楼)|厂区|分厂|厂房|漆[房线]|喷涂线).*",
    takes="一车间 2号线 底漆线",
    refuses="Sheet2 在线填报",
)
OUTLET = Marker(r".*(d[aw]\d|排放口|排气筒|烟囱).*", takes="DA001", refuses="2号线")
INLET = Marker(r".*([进入][气水]?口|处理前).*", takes="DA001进口 处理前采样口", refuses="DA001 出口")
COMBUSTION = Marker(r".*(锅炉|[炉窑]|燃[烧气煤油]|发电).*", takes="锅炉 1#窑尾 热风炉排气筒", refuses="下料 喷漆")
NOT_OF_PRODUCTION = Marker(
    r"(?!.*(生产|综合))(.*(生活|雨水|清净?下水|食堂|油烟).*|ys-?\d.*)",
    takes="生活污水排放口 YS001 食堂油烟",
    refuses="生产生活废水总排口 DW001",
)
OUTFALL = Marker(
    r"全厂|所有|(厂区|全厂|综合|生产|工业)?([废污]水)?(处理(站|厂|设施)?|总排放?口?|排放口|站)?",
    takes="全厂 污水处理站 废水总排口 综合废水",
    refuses="初洗 电镀车间",
)
"""In place of a stage, it names all of a site's wastewater."""
NO_MASS = Marker(
    r"ph值?(\(.*\))?|色度|.*黑度|.{0,2}温度?|臭气浓度|.*大肠菌群.*|(烟气)?(含氧量|氧含量|流速|湿度)|流量",
    takes="pH值 林格曼黑度 水温 臭气浓度",
    refuses="总磷 苯",
)
"""Monitoring reports list these among the pollutants."""
UNDETECTED = Marker(
    r"[<≤].+|(小于|低于).+|未检出.*|n\.?d\.?(\(.*\))?|[\d.]+\(?l\)?",
    takes="<3 ＜20 未检出 ND 4L 低于检出限",
    refuses="3 3mg/L",
)
GAS_FORM = Marker(r"(?!.*水).*(废气|大气|涉气).*", takes="甲废气调查表", refuses="废水废气调查表")
WATER_FORM = Marker(r"(?!.*气).*(废水|污水|涉水).*", takes="甲废水", refuses="废水废气调查表")

# States

IDLE = Marker(
    r"(本[月季期]|全[月年])?(停产|停工|未生产|未使用|未开[工机]|无生产|休息|放假)中?",
    takes="停产 本月未生产 休息",
    refuses="停产10天",
)
FACILITY_STOPPED = Marker(
    r".*(设施|装置|活性炭|除尘|水帘|风机)[^,。;]{0,8}(?<![无未没有])(故障|停[用运开]|损坏|未(运行|开启|启用|使用)).*",
    takes="活性炭吸附装置本月故障停用 除尘器未运行",
    refuses="设施运行正常，无故障 设施无故障 注塑机故障",
)
TELLS_OF_FIGURES = Marker(
    rf"{FACILITY_STOPPED.pattern.pattern}|.*((以上|表中|均|数据?)[^,。;]{{0,6}}(?<![不非])[为是系][^,。;]{{0,8}}累计|运行率[为约:]*\d).*",
    takes="备注：以上为1-3月累计数 配套布袋除尘器，运行率60%。 注：除尘器停用",
    refuses="以上不是累计数 注：本表按月报送",
)
"""These two are of a remark, or of a note beside a table."""
RUNNING = Marker(
    r"(正常)?(运行|运转|使用|生产|开启|投运)?(中|正常|良好)?|在[用产运]|启用|完好|是|√",
    takes="正常 正常运行 在用",
    refuses="不正常 停用 间歇运行",
)
ACCEPTED = Marker(
    r"[已待未]?(提交|上报|填报|[审复初终]核|确认|保存|完成|归档)(通过|完成|成功|中)?|已?通过|有效|合格|[液固粉气][态体状]",
    takes="已提交 审核通过 待审核",
    refuses="审核不通过 草稿",
)
REJECTED = Marker(r".*(驳回|退回|[不未]通过|删除|撤[销回]|重复).*", takes="数据有误，退回", refuses="同意")
NO_ID = Marker(r"\D*[无没未待暂不]\D*|办理中|0{4,}|[x*]{2,}", takes="暂无 未办理 000000", refuses="无锡001 0")

# Periods in names, titles and remarks

FORM_TITLE = Marker(
    r"[^。,;]*(表|台[账帐]|报|报告|清单|调查|统计|核算|情况|[产用]量|明细|记录|数据|汇总)(\(.*\))*",
    takes="附件2：2026年3月产排污月报表 涂料用量（千克）",
    refuses="（请于4月底前报送） 该企业5月停产，未报表",
)
PASSING = Marker(
    r"份?([初中底末]|[上中下]旬)?(起|开始|[以之]?[前后来](?![\d一二三四五六七八九十])|版|修[改订]|更新|改(?![正性])|报送|提交|上报|填报"
    r"|收到?$|收\)|停|复[工产]|投产|开[工业]|成立).*",
    takes="修改) 起停产 底前报送",
    refuses="更正 份报表 甲木业",
)
"""After a period, it tells when something happened, and not what the form covers."""
AFTER_A_MONTH = Marker(
    r"([^\u4e00-\u9fff]|[份报度底末至到统调台数表排月累用原更涂]|核算|生产|产[量排污]|污染).*|",
    takes="产量 份 (甲)",
    refuses="花家具 生态木业",
)
"""After 三月 or 九月, it shows that a month is meant."""
WHOLE_YEAR = Marker(r".*(年报|全年).*", takes="2026年报", refuses="2026年3月")
MONTHLY = Marker(r".*((?<![年月])月[报度]|年_*月).*", takes="产排污月报表 2026年___月 月度统计", refuses="五月花 年报")
QUARTERLY = Marker(r".*季[报度].*", takes="季报 第_季度报表", refuses="四季木业")
HALF_YEARLY = Marker(r".*半年[报度].*", takes="半年报", refuses="年报")
YEARLY = Marker(r".*(年报(?!表)|年度|全年).*|\D*年报表.*", takes="年报 2026年度统计表 甲年报表", refuses="2026年报表")
"""These four say how long a form's period is."""
RUNNING_TOTAL = Marker(r".*((?<![非是本当]月)(?<![非是])累计|年初至今).*", takes="本年累计", refuses="非累计 本月累计")
