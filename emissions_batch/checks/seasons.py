"""How far like factories move together in a period, as February halves everyone. Levels are as in expectation.py."""

import numpy as np
import pandas as pd

from emissions_batch.survey.cleaning.periods import PERIOD

_SITES_OF_BATCH, _SITES_OF_KIND = 4, 5
"""With fewer, a batch has no season, and a kind of stage moves as its batch does."""
_SHARP = np.log10(2.5)
_STAYING_SHARE = 0.2
"""If this share of the sites take no part in a sharp move, it is not everybody's."""
_MOST_WHO_SHARE_A_SLIP = 10
_UNLIKELY, _NO_SEASON = np.log10([8, 30])
"""One site that stays tells against a rise of the first size. The second is no season, whoever shares it."""


def seasons(figures: pd.DataFrame) -> pd.Series:
    """For each figure, how far its fellows stand from their usual levels in its period."""
    if figures["site"].nunique() < _SITES_OF_BATCH or figures["series"].is_unique:
        return pd.Series(0.0, figures.index)
    levels = figures.groupby("series")["level"]
    move = (figures["level"] - levels.transform("median")).where(levels.transform("count") > 1)
    moves = figures[["site", "kind", *PERIOD]].assign(move=move)

    by_site = moves.groupby(["site", *PERIOD])
    of_sites = moves.assign(move=by_site["move"].transform("median"), has_say=by_site.cumcount() == 0, otherwise=0.0)
    of_batch = _shared_move(of_sites, PERIOD, _SITES_OF_BATCH)
    return _shared_move(moves.assign(has_say=True, otherwise=of_batch), ["kind", *PERIOD], _SITES_OF_KIND)


def _shared_move(moves: pd.DataFrame, keys: list[str], fewest: int) -> pd.Series:
    """The median `move` of those in each group that have a say. `otherwise` is the move that we would else assume.

    Three of five may make one slip. So where the median is sharp and some sites have stayed, those set the season.
    The others have a season of their own only if it is a likely fall, and they are too many for a slip.
    """
    group = moves.groupby(keys, sort=False).ngroup()
    votes = moves["move"].where(moves["has_say"])
    median, count = votes.groupby(group).transform("median"), votes.groupby(group).transform("count")
    rise = median - moves["otherwise"]
    size = rise.abs()
    has_stayed = (size >= _SHARP) & ((moves["move"] - moves["otherwise"]).abs() < size / 2)
    if has_stayed.any():
        stayers = votes.where(has_stayed).groupby(group)
        staying = stayers.transform("count")
        is_holiday = (count - staying > _MOST_WHO_SHARE_A_SLIP) & rise.between(-_UNLIKELY, 0)
        is_split = (staying / count >= _STAYING_SHARE) | ((staying > 0) & (rise >= _UNLIKELY))
        median = median.mask(is_split & (has_stayed | ~is_holiday), stayers.transform("median"))
    return median.where((count >= fewest) & ((median - moves["otherwise"]).abs() < _NO_SEASON), moves["otherwise"])
