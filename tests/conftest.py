import gc
from functools import partial

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

import emissions_batch
from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.ui.cli import app
from tests import cases
from tests.helpers import EXAMPLE, libreoffice, write_csv

gc.set_threshold(100_000)  # runs make many objects and hardly any cycles
settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, max_examples=12, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture
def account(tmp_path):
    """A whole run on rows, written as one CSV file."""
    return lambda *rows, **options: emissions_batch.run(
        write_csv(tmp_path / "survey.csv", rows), **{"lang": "en"} | options
    )


@pytest.fixture
def on_each(request):
    """`on_rows` for all the cases of a parametrized test at once. See cases.py."""
    return partial(cases.share_of_case, request, cases.steps)


@pytest.fixture
def run_each(request):
    """Likewise `account`."""
    return partial(cases.share_of_case, request, cases.whole_run)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run the command in an empty folder, on an English system."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="session")
def example():
    return emissions_batch.run(EXAMPLE)


@pytest.fixture(scope="session")
def example_workbook(example, tmp_path_factory):
    path = tmp_path_factory.mktemp("example") / "results.xlsx"
    example.write_workbook(path)
    return path


@pytest.fixture(scope="session")
def resave(tmp_path_factory):
    return partial(libreoffice, tmp_path_factory.mktemp("profile"))


@pytest.fixture(scope="session")
def catalog():
    return load_catalog()
