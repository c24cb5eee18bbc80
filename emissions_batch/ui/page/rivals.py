"""The two forms that a question is about, or a longer form and its shorter ones, to be shown side by side."""

import datetime as dt
import posixpath
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from emissions_batch.core.findings.codes import Place, Question, UnreadableError
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.periods import parse_period
from emissions_batch.survey.cleaning.periods import each_month, lengths, share_in
from emissions_batch.survey.questions.pairs import SHORTER, choosing, is_about_longer, sides_of
from emissions_batch.ui.page.differences import SideBySide, side_by_side
from emissions_batch.ui.page.running import Run

_HEADERS = {
    "form": Text("报表", "Form"),
    "stage": Text("工段", "Stage"),
    "name": Text("产品或原料", "Product or material"),
    "amount": Text("合计", "In all"),
    "unit": Text("单位", "Unit"),
}


class Rival(NamedTuple):
    side: str
    file: str
    answer: str
    """The one that lets it count."""
    saved: dt.datetime | None
    periods: str = ""
    """Those that its amounts are summed over, where a longer form stands beside shorter ones."""
    is_several: bool = False


class RivalTable(NamedTuple):
    headers: list[str]
    texts: list[list[str]]
    differs: list[list[bool]]


class Rivalry(NamedTuple):
    forms: list[Rival]
    tables: list[RivalTable]
    """One for each form."""
    compared: SideBySide | None = None
    """None where they are compared by their sums."""


def rivalry_of(run: Run, question: Question, lang: Lang) -> Rivalry:
    if is_about_longer(question):
        return _summed_sides(run, question, lang)
    sides, rivals = rows_of_rivals(run, question), []
    for side, rows in sides.items():
        file = next(iter(rows["source_file"]), "")
        rivals.append(Rival(side, file, choosing(question, side), _saved_at(run, file)))
    first, second = (rows["row"].tolist() for rows in sides.values())
    compared = side_by_side(run.inventory, first, second, lang)
    return Rivalry(
        rivals, [RivalTable(compared.headers, texts, compared.differs) for texts in compared.sides], compared
    )


def _summed_sides(run: Run, question: Question, lang: Lang) -> Rivalry:
    """An amount is marked, and comes first, unless the other side has the same."""
    sides = rows_of_rivals(run, question)
    sums = [_amounts(run, rows) for rows in sides.values()]
    rivals, tables = [], []
    for (side, rows), own, other in zip(sides.items(), sums, reversed(sums), strict=True):
        texts = own[[name for name in _HEADERS if name != "form" or own["form"].ne("").any()]]
        differs = pd.DataFrame(False, texts.index, texts.columns)
        differs["amount"] = ~pd.MultiIndex.from_frame(own).isin(pd.MultiIndex.from_frame(other))
        file = "" if side == SHORTER else next(iter(rows["source_file"]), "")
        order = differs["amount"].sort_values(ascending=False, kind="stable").index
        headers = [_HEADERS[name].get(lang) for name in texts]
        tables.append(RivalTable(headers, texts.loc[order].to_numpy().tolist(), differs.loc[order].to_numpy().tolist()))
        periods = ", ".join(sorted(set(rows["period"])))
        answer = choosing(question, side)
        rivals.append(Rival(side, file, answer, _saved_at(run, file), periods, side == SHORTER))
    return Rivalry(rivals, tables)


def _amounts(run: Run, rows: pd.DataFrame) -> pd.DataFrame:
    """Each stage's amounts, summed over the rows; but form by form if two give one month: they have no sum."""
    survey = run.inventory.survey
    stages, materials = (table[table["row"].isin(rows["row"])] for table in (survey.stages, survey.materials))
    stages = stages.assign(stage=(stages["stage"].astype("str") + " " + stages["pollutant"].astype("str")).str.strip())
    names = ["row", "stage", "name", "amount", "unit"]
    parts = [stages[["row", "stage", basis, f"{basis}_amount", f"{basis}_unit"]] for basis in ("product", "material")]
    parts.append(materials[["row", "line", "material", "quantity", "quantity_unit"]])
    amounts = pd.concat([part.set_axis(names, axis=1) for part in parts]).dropna(subset="amount")
    rows = rows.assign(report=rows.groupby([run.inventory.prepared.rivals.forms[rows.index], "period"]).ngroup())
    is_overlapping = each_month(rows.drop_duplicates("report"))["month"].duplicated().any()
    amounts["report"] = amounts["row"].map(rows["report"]) if is_overlapping else 0
    forms = rows["period"].astype("str") + " " + rows["source_file"].astype("str").map(posixpath.basename)
    amounts["form"] = amounts["row"].map(forms) if is_overlapping else ""
    sums = amounts.groupby(["form", "report", "stage", "name", "unit"], as_index=False)["amount"].sum()
    sums = sums.drop(columns="report")
    return sums.assign(amount=[show(round(amount, 6)) for amount in sums["amount"]]).astype("str")


def _saved_at(run: Run, file: str) -> dt.datetime | None:
    """For a member of an archive, the archive's time."""
    times = (time for name, _, time in run.fingerprint if f"{file}/".startswith(f"{name}/"))
    return next((dt.datetime.fromtimestamp(time / 1e9) for time in times), None)


def rows_of_rivals(run: Run, question: Question) -> dict[str, pd.DataFrame]:
    """Each side's rows in the question's months.

    A question names both forms from the folder that holds them, each with its sheet if that is a form of its own.
    """
    enterprise, _, period = question.scope.rpartition(" ")
    rows = run.inventory.rows[run.inventory.rows["enterprise_id"].isin([question.scope, enterprise])]
    with suppress(UnreadableError):
        rows = rows[share_in(rows, parse_period(period)) > 0]
    files, sides = rows["source_file"].astype("str"), sides_of(question)
    sheets = pd.Series([str(Place(*own)) for own in zip(files, rows["source_sheet"], strict=True)], rows.index, "str")
    if is_about_longer(question):
        name, length = next(side for side in sides if side != SHORTER), parse_period(period).length
        stands = rows["row"].isin(run.inventory.prepared.standing["row"])
        is_named = ("/" + files).str.endswith(f"/{name}") | ("/" + sheets).str.endswith(f"/{name}")
        forms = run.inventory.prepared.rivals.forms[rows.index]
        longer = forms[stands & is_named & (lengths(rows) == length)].head(1)
        is_longer = forms.isin(longer)
        is_within = (share_in(rows, parse_period(period)) == 1) & (lengths(rows) < length)
        return {
            name: rows[stands & is_longer & (lengths(rows) == length)],
            SHORTER: rows[stands & is_within & ~is_longer],
        }
    folders = [{name.removesuffix(side) for name in {*files, *sheets} if name.endswith(f"/{side}")} for side in sides]
    folder = min(set.intersection(*folders), default="") if sides else ""
    return {side: rows[(files == folder + side) | (sheets == folder + side)] for side in sides}
