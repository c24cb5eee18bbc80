"""Cases that are run together get what each would get alone."""

import pandas as pd
import pytest

from tests.helpers import cutting, material
from tests.steps import on_rows

CASES = [
    [cutting()],
    [cutting(), cutting(原料用量="约5")],
    [material("PU底漆"), material("天那水")],
    [material("天那水")],
]


@pytest.mark.parametrize("rows", CASES)
def test_together_as_alone(on_each, rows):
    together, alone = on_each(lambda rows: rows), on_rows(*rows)
    shown = {
        "lines": ["enterprise_id", "enterprise_name", "source_row", "emitted"],
        "findings": ["code", "cell", "message"],
    }
    for table, columns in shown.items():
        pd.testing.assert_frame_equal(
            getattr(together, table)[columns], getattr(alone, table)[columns], check_dtype=False
        )
    assert together.complete == alone.complete
