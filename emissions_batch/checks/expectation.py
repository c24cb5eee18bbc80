"""The amount that we would expect of each stage in each period, and how far the typed one is from it.

A `level` is the logarithm of an amount per day, so a gap of 3 is a thousandfold. Medians are used wherever a slip could
be among the figures. The scatter σ is 1.4826 × the median absolute deviation.

A figure is far from the site's other periods at 3.5 σ, held within 4 to 30 times, or at 6 times if too few figures
give a σ. It is far from its peers at 4 σ, which is at least 25 times, or 250 times against a whole industry.
"""

import numpy as np
import pandas as pd

from emissions_batch.checks.seasons import seasons
from emissions_batch.survey.cleaning.periods import PERIOD

SERIES = ["site", "kind"]
FEWEST_PEERS = 3
_FIGURES_FOR_SCATTER = 20
_USUAL_OWN_SCATTER = 0.12
"""About 30%. It serves for a `distance` where too few figures give a σ, and no σ is taken to be under half of it."""
_MAD_TO_SD = 1.4826
_FAR_FROM_OWN, _FAR_FROM_OWN_UNMEASURED, _ALWAYS_FAR_FROM_OWN = np.log10([4, 6, 30])
_NEW_LEVEL, _ANOTHER_UNIT = np.log10([2, 300])
"""A confirmed step between these is a change of level. A greater one shows that the earlier figures are slips."""
_LEAST_SCATTER = {"peers": 0.35, "industry": 0.6}
"""Factories differ in size by at least this much, however alike a few of them happen to be."""


def expect(figures: pd.DataFrame) -> pd.DataFrame:
    """Add the `expected` level, the `count` of figures that it is `judged_by`, and whether it `is_far` or `is_wide`.

    Its `distance` from that level, and how far it stands `above_peers`, are in σ.

    `figures` has a row for each `site`, `kind` of stage and PERIOD. Its `level` is missing if it was idle or is held
    back. `industry` numbers the groups whose amounts can be compared, once `to_base` is added to their levels.
    `confirmed` figures are known to be right, and `corrected` ones are the clerk's.
    """
    if figures["site"].nunique() <= FEWEST_PEERS and not figures.duplicated(SERIES).any():  # nothing to go by
        return figures.assign(
            expected=np.nan,
            judged_by="industry",
            count=np.nan,
            is_far=False,
            is_wide=False,
            distance=np.nan,
            above_peers=np.nan,
        )
    figures = figures.sort_values([*SERIES, *PERIOD])
    figures = figures.assign(series=figures.groupby(SERIES, sort=False).ngroup())
    figures = figures.pipe(_with_season).pipe(_with_peers).pipe(_with_spells)
    return figures.pipe(_with_anchor).pipe(_with_own).pipe(_with_expected)


def _with_season(figures: pd.DataFrame) -> pd.DataFrame:
    """`steady` is the level without the season."""
    season = seasons(figures)
    return figures.assign(season=season, steady=figures["level"] - season)


def _with_peers(figures: pd.DataFrame) -> pd.DataFrame:
    """The median of the sites that have the same kind of stage, or else of those in the same industry."""
    if figures["site"].nunique() <= FEWEST_PEERS:
        return figures.assign(peer_level=np.nan, peer_scatter=np.nan, peers=np.nan, has_peers=False)
    of_kind = _among_sites(figures, "kind", figures["steady"], "peers")
    of_industry = _among_sites(figures, "industry", figures["steady"] + figures["to_base"], "industry")
    of_industry["peer_level"] -= figures["to_base"]
    peers = of_kind.where(of_kind["peer_level"].notna(), of_industry)
    return figures.assign(**peers, has_peers=of_kind["peer_level"].notna())


def _among_sites(figures: pd.DataFrame, group: str, levels: pd.Series, basis: str) -> pd.DataFrame:
    """A site is one peer, however often it reports."""
    sites = figures[[group, "site"]].assign(level=levels).dropna().groupby([group, "site"], as_index=False).median()
    sites["distance"] = (sites["level"] - sites.groupby(group)["level"].transform("median")).abs()
    groups = sites.groupby(group).agg(
        peer_level=("level", "median"), peer_scatter=("distance", "median"), peers=("site", "size")
    )
    groups["peer_scatter"] = (_MAD_TO_SD * groups["peer_scatter"]).clip(lower=_LEAST_SCATTER[basis])
    # A site with a figure is among them itself.
    return figures[[group]].join(groups[groups["peers"] > FEWEST_PEERS], on=group, validate="many_to_one")[list(groups)]


def _with_spells(figures: pd.DataFrame) -> pd.DataFrame:
    """Number the spells of each series. A confirmed change of level starts one, so the time before is judged alone.

    The change may have come before the confirmed figure. It takes two figures to show that there was an earlier level.
    """
    is_as_typed = figures["confirmed"] & ~figures["corrected"]
    if not is_as_typed.any():
        return figures.assign(spell=figures["series"])
    given = figures.dropna(subset="steady")
    step, longer_step = (given.groupby("series")["steady"].diff(back).abs() for back in (1, 2))
    run = (step.isna() | (step >= _NEW_LEVEL)).cumsum()
    is_confirmed = is_as_typed[given.index].groupby(run).transform("any")
    is_new = is_confirmed & step.between(_NEW_LEVEL, _ANOTHER_UNIT) & (longer_step >= _NEW_LEVEL)
    stretch = (is_new | step.isna()).cumsum()

    # If the site comes back to its old level, what came between was a peak or a trough, and the old spell goes on.
    old, new = (
        level.where(is_new).groupby(stretch).transform("first") for level in (given["steady"].shift(), given["steady"])
    )
    from_old = (given["steady"] - old).abs()
    is_back = ((from_old < _NEW_LEVEL) & (from_old < (given["steady"] - new).abs())).groupby(stretch).cummax()
    is_passing = is_back.groupby(stretch).transform("any")
    spell = (step.isna() | (is_new & ~is_passing)).cumsum().mask(is_passing & ~is_back, -stretch)

    # An idle period goes with the one before it.
    spell = spell.reindex(figures.index).groupby(figures["series"]).ffill().groupby(figures["series"]).bfill()
    return figures.assign(spell=spell.fillna(0))


def _with_anchor(figures: pd.DataFrame) -> pd.DataFrame:
    """The figure of each spell that is least likely a slip: its middle one.

    Of two middle ones, that which is confirmed, else corrected, else nearer the peers, else earlier.
    """
    given = figures.dropna(subset="steady")
    spells = given.groupby("spell")["steady"]
    middle = given[(spells.rank(method="first") - (spells.transform("size") + 1) / 2).abs() < 1]
    middle = middle.assign(from_peers=(middle["steady"] - middle["peer_level"]).abs())
    best_first = middle.sort_values(["confirmed", "corrected", "from_peers"], ascending=[False, False, True])
    anchors = best_first.drop_duplicates("spell")
    anchor = figures["spell"].map(anchors.set_index("spell")["steady"])
    return figures.assign(anchor=anchor, is_anchor=figures.index.isin(anchors.index))


def _with_own(figures: pd.DataFrame) -> pd.DataFrame:
    """The mean of the spell's other usual figures: those that are not far from its anchor.

    `own_gap` is the least distance from that mean, and from the usual or confirmed figures before and after, so that
    neither steady growth nor a confirmed change stays in doubt.
    """
    steady, series = figures["steady"], figures["series"]
    from_anchor = (steady - figures["anchor"]).abs()
    distances = from_anchor[~figures["is_anchor"]].dropna()
    scatter = _MAD_TO_SD * distances.median() if len(distances) >= _FIGURES_FOR_SCATTER else np.nan
    far = _FAR_FROM_OWN_UNMEASURED if np.isnan(scatter) else np.clip(3.5 * scatter, _FAR_FROM_OWN, _ALWAYS_FAR_FROM_OWN)

    usual = steady.where(from_anchor < far)
    spells = usual.groupby(figures["spell"])
    others = spells.transform("count") - usual.notna().astype("int64")
    own_level = (spells.transform("sum") - usual.fillna(0)) / others.where(others > 0)

    sound = steady.where(usual.notna() | figures["confirmed"]).groupby(series)
    before, after = sound.shift(1).groupby(series).ffill(), sound.shift(-1).groupby(series).bfill()
    own_gap = pd.concat([own_level, before, after], axis=1).sub(steady, axis=0).abs().min(axis=1)
    return figures.assign(own_level=own_level, others=others, own_gap=own_gap, own_far=far, own_scatter=scatter)


def _with_expected(figures: pd.DataFrame) -> pd.DataFrame:
    """A site's own periods come first, unless they agree with each other and are all far from its peers.

    Peers have no say in a spell that has a confirmed figure. A gap that `is_wide` but not far is one that sound
    figures sometimes have: against peers, it counts only where the site has no periods of its own to go by, and
    a corrected figure has been asked about already.
    """
    peer_gap = (figures["steady"] - figures["peer_level"]).abs()
    peer_gap = peer_gap.mask(figures.groupby("spell")["confirmed"].transform("any"))
    is_far_from_own, is_far_from_peers = (
        figures["own_gap"] >= figures["own_far"],
        peer_gap >= 4 * figures["peer_scatter"],
    )
    by_own = figures["own_level"].notna() & (is_far_from_own | ~is_far_from_peers)
    is_wide_of_own = (figures["own_gap"] >= np.log10(2.5)) & (figures["own_gap"] >= 3 * figures["own_scatter"])
    is_wide_of_peers = figures["has_peers"] & (peer_gap >= np.log10(4)) & (peer_gap >= 1.5 * figures["peer_scatter"])
    own_scatter = figures["own_scatter"].fillna(_USUAL_OWN_SCATTER).clip(lower=_USUAL_OWN_SCATTER / 2)
    return figures.assign(
        expected=figures["own_level"].where(by_own, figures["peer_level"]) + figures["season"],
        judged_by=np.select([by_own, figures["has_peers"]], ["own", "peers"], "industry"),
        count=figures["others"].where(by_own, figures["peers"]).astype("float64"),
        distance=(figures["own_gap"] / own_scatter).where(by_own, peer_gap / figures["peer_scatter"]),
        above_peers=(figures["steady"] - figures["peer_level"]) / figures["peer_scatter"],
        is_far=is_far_from_own.where(by_own, is_far_from_peers) & ~figures["confirmed"],
        is_wide=is_wide_of_own.where(by_own, is_wide_of_peers) & ~figures["confirmed"] & ~figures["corrected"],
    )
