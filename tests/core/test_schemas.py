"""What the schemas refuse, and that a run applies them."""

import math

import pandas as pd
import pandera.pandas as pa
import pytest
from pandera.errors import SchemaError, SchemaErrors

from emissions_batch.core.findings.codes import Remark
from emissions_batch.core.schemas.base import rate
from emissions_batch.core.schemas.lines import Amounts
from emissions_batch.inventory import accounting, ledger
from tests.helpers import cutting


class Sample(Amounts):
    row: int
    k: float = rate()


def sound():
    texts = {"pollutant": pd.Categorical(["颗粒物", "废渣"]), "unit": pd.Categorical(["kg", "kg"])}
    amounts = {
        "generated": [10.0, 5.0],
        "removed": [4.0, math.nan],
        "reused": [1.0, math.nan],
        "emitted": [5, math.nan],
    }
    return pd.DataFrame(texts | amounts | {"row": [0, 1], "k": [1.0, math.nan]})


def test_a_sound_table_passes_unchanged():
    pd.testing.assert_frame_equal(Sample.validate(sound()), sound())


@pytest.mark.parametrize(
    ("table", "named"),
    [
        (sound().assign(row=[0.0, 1.0]), "row"),
        (sound().assign(unit=["kg", "kg"]), "unit"),
        (sound().assign(unit=pd.Categorical(["kg", None])), "unit"),
        (sound().assign(k=[1.01, 0.0]), "k"),
        (sound().assign(k=[-0.01, 0.0]), "k"),
        (sound().assign(removed=[-1.0, 0.0], emitted=[10.0, 5.0]), "removed"),
        (sound().assign(emitted=[5.001, math.nan]), "balanced"),
        (sound().assign(stray=1), "stray"),
        (sound().drop(columns="row"), "row"),
    ],
)
def test_a_fault_is_named(table, named):
    with pytest.raises((SchemaError, SchemaErrors), match=named):
        Sample.validate(table)


def test_another_kind_of_check_is_not_passed_over():
    class Listed(Sample):
        row: int = pa.Field(isin=[0, 1])

    assert len(Listed.validate(sound())) == 2
    with pytest.raises(SchemaError, match="row"):
        Listed.validate(sound().assign(row=[0, 2]))


def test_a_check_method_is_not_passed_over():
    class Even(Sample):
        @pa.check("row")
        def is_even(cls, row):
            return row % 2 == 0

    with pytest.raises(SchemaError, match="is_even"):
        Even.validate(sound())


@pytest.mark.parametrize(
    ("module", "step", "spoil", "named"),
    [
        (ledger, "_in_order", lambda table: table.assign(emitted=table["emitted"] + 1), "balanced"),
        (ledger, "_in_order", lambda table: table.assign(generated=math.nan), "generated"),
        (ledger, "_in_order", lambda table: table.assign(year=math.nan), "year"),
        (
            accounting,
            "unneeded",
            lambda findings: [pd.DataFrame({"row": [0.5], "remark": [Remark("k-missing", "id")]})],
            "row",
        ),
    ],
)
def test_a_run_validates_its_ledger_and_its_findings(account, monkeypatch, module, step, spoil, named):
    sound_step = getattr(module, step)
    monkeypatch.setattr(module, step, lambda *arguments: spoil(sound_step(*arguments)))
    with pytest.raises(SchemaError, match=named):
        account(cutting())
