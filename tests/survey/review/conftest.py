import pytest

from tests.survey.review.desk import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
