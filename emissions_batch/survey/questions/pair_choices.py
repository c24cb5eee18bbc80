"""The answers to a question about two sites or two forms."""

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core import markers
from emissions_batch.core.answers import BOTH, DISTINCT
from emissions_batch.core.findings.codes import Question
from emissions_batch.core.values import regions
from emissions_batch.core.values.ids import has_bad_check_digit, name_key
from emissions_batch.core.values.text import key
from emissions_batch.survey.questions.choices import Batch, Choices
from emissions_batch.survey.questions.pairs import choosing, is_about_longer, member_from, sides_of


def site_choices(question: Question, catalog: Catalog, batch: Batch) -> Choices | None:
    """We suggest one site, unless one id stands in two counties. Of the two, the sounder id and the finer region."""
    members = [member for side in sides_of(question) if (member := member_from(side))]
    if len(members) != 2:
        return None

    def doubt(id_: str, region: str) -> tuple[bool, ...]:
        is_name = name_key(id_) == name_key(question.scope)
        return is_name, has_bad_check_digit(id_), len(id_) != 18, region == regions.UNKNOWN, region.endswith("00")

    offered = [choosing(question, str(member)) for member in sorted(members, key=lambda member: doubt(*member))]
    is_one_place = regions.may_be_same(members[0].region, members[1].region)
    return Choices([*offered, DISTINCT], offered[0] if is_one_place else "", lambda text: _side(question, text))


def form_choices(question: Question, catalog: Catalog, batch: Batch) -> Choices | None:
    """There is a suggestion only where the names tell which is the correction."""
    if not (sides := sides_of(question)):
        return None
    if is_about_longer(question):
        return Choices([*(choosing(question, side) for side in sides), BOTH], "", lambda text: _side(question, text))
    newness = {side: markers.CORRECTED.fits(side) + ("退回" in side) - markers.OUTDATED.fits(side) for side in sides}
    offered = [choosing(question, side) for side in sorted(sides, key=lambda side: -newness[side])]
    return Choices(
        [*offered, BOTH], offered[0] if len(set(newness.values())) > 1 else "", lambda text: _side(question, text)
    )


def _side(question: Question, text: str) -> str | None:
    """A side alone will do as an answer."""
    return next((choosing(question, side) for side in sides_of(question) if key(side) == key(text)), None)
