import pytest

from tests.ui.page.clerk import Clerk


@pytest.fixture
def clerk(tmp_path):
    return Clerk(tmp_path / "folder")
