"""The cleaned survey."""

from dataclasses import dataclass

from pandera.typing import DataFrame

from emissions_batch.core.schemas.findings import Faults
from emissions_batch.core.schemas.survey import Declarations, Materials, Rows, Shares, Stages, Treatments


@dataclass(frozen=True)
class Survey:
    rows: DataFrame[Rows]
    stages: DataFrame[Stages]
    treatments: DataFrame[Treatments]
    declarations: DataFrame[Declarations]
    materials: DataFrame[Materials]
    shares: DataFrame[Shares]
    faults: DataFrame[Faults]
