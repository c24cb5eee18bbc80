"""Forms that run sideways, turned upright. All that follows reads them like any other table."""

from emissions_batch.sheets.grid import Grid
from emissions_batch.survey.forms.headers import Vocabulary
from emissions_batch.survey.forms.layout import Section
from emissions_batch.survey.forms.sideways.groups import from_column_groups
from emissions_batch.survey.forms.sideways.indicators import from_indicators
from emissions_batch.survey.forms.sideways.turning import Turned

__all__ = ["Turned", "upright"]


def upright(grid: Grid, sections: list[Section], vocabulary: Vocabulary) -> Turned | None:
    """None if the sheet does not run sideways. `sections` are the tables that it has as it stands."""
    by_indicators = None if sections and not sections[0].is_guess else from_indicators(grid, vocabulary)
    return by_indicators or from_column_groups(grid, sections, vocabulary)
