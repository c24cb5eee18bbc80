"""Validation in one pass refuses whatever the model refuses."""

import math

import pandas as pd
import pandera.pandas as pa
import pytest
from pandera.errors import SchemaError, SchemaErrors

from emissions_batch.core.schemas import findings, lines, summaries, survey
from emissions_batch.core.schemas.base import Schema, columns, rate, validated
from emissions_batch.core.schemas.lines import Amounts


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
    pd.testing.assert_frame_equal(validated(sound(), Sample), sound())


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
        validated(table, Sample)


def test_another_kind_of_check_is_not_passed_over():
    class Listed(Sample):
        row: int = pa.Field(isin=[0, 1])

    assert len(validated(sound(), Listed)) == 2
    with pytest.raises(SchemaError, match="row"):
        validated(sound().assign(row=[0, 2]), Listed)


def test_a_check_method_is_not_passed_over():
    class Even(Sample):
        @pa.check("row")
        def is_even(cls, row):
            return row % 2 == 0

    with pytest.raises(SchemaError, match="is_even"):
        validated(sound(), Even)


def test_the_fields_say_all_that_pandera_builds_from_them():
    models = {
        item
        for module in (findings, lines, summaries, survey)
        for item in vars(module).values()
        if isinstance(item, type) and issubclass(item, Schema)
    }
    assert lines.Ledger in models
    for model in models:
        built = model.to_schema().columns
        assert list(columns(model).items()) == [(name, str(column.dtype)) for name, column in built.items()]
        for name, (_, field) in model.__fields__.items():
            assert (field.nullable, field.checks) == (built[name].nullable, built[name].checks)
            assert not built[name].unique
