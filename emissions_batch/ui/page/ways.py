"""The page's ways out of a finding, by the names that `page` gives in codes.toml."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from emissions_batch.core.findings.codes import codes
from emissions_batch.core.language import Text


class Way(NamedTuple):
    label: Text
    endpoint: str
    arguments: Mapping[str, str] | None = None


WAYS = {
    "tables": Way(Text("查系数或添加系数表", "Look up or add a table"), "look_up.index"),
    "stated": Way(Text("改为采用填报的系数", "Use stated coefficients"), "running.settings"),
    "assume_k": Way(Text("设定统一的 k", "Set an assumed k"), "running.settings"),
    "measured": Way(Text("采用监测和衡算", "Count monitoring and mass balances"), "running.settings"),
    "settings": Way(Text("修改设置", "Change the settings"), "running.settings"),
    "period": Way(Text("指定统计期", "Give it a period"), "files.index"),
    "files": Way(Text("到“文件”页移出或重新放入", "Set it aside, or put it in again"), "files.index"),
    "roster": Way(
        Text("下载企业名录，改好后再拖入", "Fetch the roster, mend it and drop it in"),
        "files.index",
        {"show": "bureau"},
    ),
    "template": Way(Text("下载空白调查表", "Fetch a blank survey"), "home.template"),
    "results": Way(Text("到“结果”页比较", "Compare it on Results"), "results.index"),
    "entries": Way(Text("查看核实记录", "See the entries"), "entries.index", {"show": "warned"}),
    "answers": Way(Text("查看已有的回答", "See the earlier answers"), "questions.answered"),
}


def ways_out(names: Iterable[str]) -> list[Way]:
    """Of some finding codes, each once. A call has no code."""
    return [WAYS[way] for way in dict.fromkeys(way for name in names if name for way in codes()[name].page)]
