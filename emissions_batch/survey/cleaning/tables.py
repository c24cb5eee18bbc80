"""The cleaned survey."""

from dataclasses import dataclass, replace

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.findings import Faults
from emissions_batch.core.schemas.survey import Declarations, Materials, Rows, Shares, Stages, Statements, Treatments


@dataclass(frozen=True)
class Survey:
    rows: DataFrame[Rows]
    stages: DataFrame[Stages]
    treatments: DataFrame[Treatments]
    declarations: DataFrame[Declarations]
    statements: DataFrame[Statements]
    materials: DataFrame[Materials]
    shares: DataFrame[Shares]
    faults: DataFrame[Faults]

    def without(self, rows: pd.Series) -> "Survey":
        """These rows stay in `rows`, and leave all the other tables."""
        if rows.empty:
            return self
        names = ("stages", "materials", "treatments", "declarations", "statements", "faults")
        tables = {name: getattr(self, name) for name in names}
        return replace(self, **{name: t[~t["row"].isin(rows)].reset_index(drop=True) for name, t in tables.items()})
