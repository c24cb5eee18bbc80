"""A made-up survey of one city. The handbooks' worked cases keep their figures; every other figure is invented."""

from collections.abc import Callable, Iterator
from random import Random

from emissions_batch.core.values.periods import Period, parse_period

Record = dict[str, object]
PM, VOCS, WATER = "颗粒物", "挥发性有机物", "废水"
_COUNTIES = ("440604", "440605", "440606", "440607", "440608")
BRANDS = "青禾 远帆 松岚 澄江 晴川 南枝 云岫 朗星 初霁 叠翠 望舒 栖霞 清晏 长汀 映川 知秋 沐阳 听澜 锦程 素问"
_CYCLONE, _BAG, _CURTAIN = "单筒（多筒并联）旋风", "袋式除尘", "其他（水帘湿式喷雾净化）"
_CONTACT_OXIDATION = "物理处理法+生物接触氧化法+物理处理法"


def _stage(industry: str, combination: str, basis: str, amount: float, unit: str) -> Record:
    names = dict(zip(("stage", "product", "material", "process"), combination.split(), strict=True))
    return {"industry": industry, **names, "scale": "所有规模", f"{basis}_amount": amount, f"{basis}_unit": unit}


def _facility(group: str, technology: str, **figures: float) -> Record:
    return {f"{group}:{name}": value for name, value in {"technology": technology, **figures}.items()}


class Plant:
    """An invented enterprise. Its size and equipment stay the same from period to period; its output varies."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._size = 10 ** (Random(seed).random() - 0.6)

    def rows(self, trade: str, period: Period) -> list[Record]:
        self._fixed, self._varying = Random(self._seed + 1), Random(f"{self._seed} {period}")
        self._share = period.days / 365 * (0.55 if period[1:] == (2, 2) else 0.9 + 0.2 * self._varying.random())
        self._hours = round(2400 * self._share)
        return list(TRADES[trade](self))

    def _pick(self, *options: str) -> str:
        return options[int(self._fixed.random() * len(options))]

    def _amount(self, yearly: float) -> float:
        return float(f"{yearly * self._size * self._share * (0.9 + 0.2 * self._varying.random()):.4g}")

    def _metered(self, group: str, *technologies: str) -> Record:
        power = int(self._pick("11", "15", "22", "37", "55"))
        electricity = round(power * self._hours * (0.6 + 0.3 * self._fixed.random() + 0.08 * self._varying.random()))
        return _facility(group, self._pick(*technologies), electricity=electricity, power=power, hours=self._hours)

    def _timed(self, group: str, *technologies: str) -> Record:
        hours = round(self._hours * (0.75 + 0.25 * self._fixed.random()))
        return _facility(group, self._pick(*technologies), hours=hours) | {"production_hours": self._hours}

    def bamboo(self) -> Iterator[Record]:
        coating, used = self._pick("涂料（水性）", "涂料（溶剂型）"), self._amount(30_000)
        vocs = self._metered(
            VOCS, "其他（抛弃式活性炭吸附）", "低温等离子体", "其他（活性炭纤维或沸石吸附/脱附/催化氧化）"
        )
        yield _stage(
            "2120", "下料 竹、藤制家具 竹材、藤条 机加工", "material", self._amount(20_000), "立方米"
        ) | self._metered(PM, _BAG, _CYCLONE)
        yield (
            _stage("2120", f"涂饰 竹、藤制家具 {coating} 喷漆", "material", used, "千克")
            | self._metered(PM, _CURTAIN)
            | vocs
        )
        yield _stage("2120", f"涂饰 竹、藤制家具 {coating} 喷漆流平/烘干/晾干", "material", used, "千克") | vocs
        yield _stage(
            "2120", "磨光 竹、藤制家具 竹材、藤条、涂料、胶粘剂 表面光滑处理", "product", self._amount(20), "万平方米"
        ) | self._metered(PM, _BAG)

    def timber(self) -> Iterator[Record]:
        volume, sewage = self._amount(40_000), self._timed(WATER, "化学混凝+上浮分离+A²/O工艺+沉淀分离")
        yield _stage("2013", "软化 单板 原木 水浸", "product", volume, "立方米") | sewage | {"reuse_rate": 40}
        yield _stage("2013", "下料 单板 原木 旋切", "product", volume, "立方米") | self._metered(PM, _BAG, _CYCLONE)
        yield _stage("2013", "干燥 单板 原木 烘干", "product", volume, "立方米")

    def toys(self) -> Iterator[Record]:
        moulding = _stage("2452", "注塑 塑胶玩具 树脂、助剂 注塑", "material", self._amount(900), "吨")
        yield moulding | self._timed(VOCS, "活性炭吸附", "光催化+活性炭吸附") | {"carbon_amount": self._amount(1500)}
        yield _stage("2452", "印刷 塑胶玩具 油墨、稀释剂 丝印", "material", self._amount(6), "吨") | self._timed(
            VOCS, "活性炭吸附", "光解"
        )

    def down(self) -> Iterator[Record]:
        washing = self._pick(
            "/ 半成品羽毛（绒） 原毛 初洗", "/ 成品羽毛（绒） 半成品羽毛（绒） 复洗", "/ 成品羽毛（绒） 原毛 初洗+复洗"
        )
        treatment = self._timed(PM, _BAG) | _facility(WATER, _CONTACT_OXIDATION, k=float(self._pick("0.95", "1")))
        yield (
            _stage("1941", washing, "product", self._amount(700), "吨")
            | treatment
            | {"reuse_rate": int(self._pick("70", "80", "85"))}
        )
        yield _stage("1942", "/ 羽绒被 羽绒 充绒", "material", self._amount(200), "吨") | self._timed(PM, _BAG)

    def wooden_furniture(self) -> Iterator[Record]:
        facilities = self._pick("水帘+活性炭吸附", "水帘", "水帘+催化燃烧")
        for material, yearly in (("PU底漆", 30), ("稀释剂", 25), ("固化剂", 14)):
            yield {
                "line": "喷涂",
                "material": material,
                "amount": self._amount(yearly),
                "unit": "吨",
                "facilities": facilities,
            }
        yield {"line": "辊涂", "material": "UV底漆", "amount": self._amount(15), "unit": "吨", "facilities": "无"}


TRADES: dict[str, Callable[[Plant], Iterator[Record]]] = {
    "竹藤家具": Plant.bamboo,
    "木业": Plant.timber,
    "玩具": Plant.toys,
    "羽绒": Plant.down,
    "木器家具": Plant.wooden_furniture,
}


def example_records() -> dict[str, list[Record]]:
    records: dict[str, list[Record]] = {"stage": [], "material": [], "estimate": list(_regional_case())}

    def add(identity: Record, rows: list[Record]) -> None:
        records["material" if "line" in rows[0] else "stage"] += [identity | row for row in rows]

    for number, (case, name, rows) in enumerate(_handbook_cases()):
        add({"id": case, "name": name, "region": _COUNTIES[number % 5], "period": "2026"}, rows)
    brands, trades = BRANDS.split(), list(TRADES)
    for number in range(35):
        trade, turn = trades[number % 5], number // 5
        periods = (
            [f"2026-{m:02}" for m in range(1, 13)]
            if turn < 2
            else [f"2026Q{q}" for q in range(1, 5)]
            if turn < 3
            else ["2026"]
        )
        name = f"示例市{brands[(number + number // 20) % 20]}{trade}有限公司"
        for period in periods:
            identity: Record = {
                "id": f"DEMO-{number + 1:03}",
                "name": name,
                "region": _COUNTIES[(number + turn * 2 + number % 5 // 2 * turn) % 5],
                "period": period,
            }
            add(identity, Plant(100 * number).rows(trade, parse_period(period)))
    return records


def _handbook_cases() -> Iterator[tuple[str, str, list[Record]]]:
    """With the amounts that the handbooks print as the declared ones, and one enterprise that made two slips."""

    def metered(technology: str, electricity: int, power: int, declared: int) -> Record:
        return _facility(PM, technology, electricity=electricity, power=power, hours=300, emitted=declared)

    yield (
        "H212",
        "竹藤家具厂（212 手册案例）",
        [
            _stage("2120", "下料 竹、藤制家具 竹材、藤条 机加工", "material", 12, "万立方米")
            | metered(_CYCLONE, 26400, 110, 11880),
            _stage("2120", "涂饰 竹、藤制家具 涂料（水性） 喷漆", "material", 39000, "千克")
            | metered(_CYCLONE, 28800, 120, 292),
            _stage("2120", "磨光 竹、藤制家具 涂料（水性） 表面光滑处理", "product", 40, "万平方米")
            | metered(_CYCLONE, 24000, 100, 4032),
        ],
    )
    yield (
        "H201",
        "刨花板厂（201 手册案例）",
        [
            _stage("2023", "下料 刨花板 木制碎料 削片-刨片", "product", 360000, "立方米")
            | metered(_BAG, 45000, 150, 16200),
            _stage("2023", "裁边/砂光 刨花板 木制碎料 后处理", "product", 360000, "立方米")
            | metered(_BAG, 45000, 150, 61560),
        ],
    )
    printing = _stage("2452", "印刷 塑胶玩具 油墨、稀释剂 移印", "material", 10, "吨") | {"production_hours": 2200}
    yield (
        "H245",
        "塑胶玩具厂（245 手册案例）",
        [printing | _facility(VOCS, "低温等离子体+活性炭吸附", hours=2200, emitted=4278.8)],
    )
    washing = _stage("1941", "/ 成品羽毛（绒） 原毛 初洗+复洗", "product", 1500, "吨") | _facility(
        WATER, _CONTACT_OXIDATION, k=1
    )
    washing |= _facility(PM, _BAG, k=1, emitted=559) | {"reuse_rate": 85, "化学需氧量:emitted": 4923}
    yield "H194", "羽绒厂（194 手册案例）", [washing]
    # 500 t: particulate 6215 kg × (1 − 97%) leaves k out, and COD 156299 kg × (1 − 93%) leaves reuse out.
    slips = {"product_amount": 500, f"{PM}:k": 0.8, f"{PM}:emitted": 186.5, "化学需氧量:emitted": 10941}
    yield "DEMO-036", "示例市白鹭羽绒有限公司", [washing | slips]

    def line(name: str, facilities: str, materials: dict[str, float]) -> list[Record]:
        return [
            {"line": name, "material": m, "amount": t, "unit": "吨", "facilities": facilities}
            for m, t in materials.items()
        ]

    first = {"PE透明底漆": 5.0, "PU透明底漆": 6, "PU稀释剂": 25, "PU固化剂": 5, "PU封闭底漆": 2, "PU哑光四分光面漆": 3}
    yield "GD1", "木质家具厂（广东指南案例 1）", line("喷涂", "水帘+活性炭吸附", first)
    second = line("手工喷涂", "水帘柜", {"PU哑光清面漆": 8.4, "天那水": 4.8, "固化剂": 9.6, "白乳胶": 8.4})
    yield "GD2", "木质家具厂（广东指南案例 2）", second + line("辊涂", "无", {"UV涂料": 12})


def _regional_case() -> Iterator[Record]:
    facilities = {"水帘+活性炭吸附": 84041, "水帘": 30105, "催化燃烧": 4800, "活性炭吸附": 33880, "无治理设施": 1660}
    for category, values in (("涂料类型", {"水性/UV": 41303, "油性": 113183}), ("治理设施", facilities)):
        for name, value in values.items():
            yield {
                "region": "440600",
                "period": "2026",
                "category": category,
                "share": name,
                "value": value,
                "remark": "广东指南案例 3",
            }
