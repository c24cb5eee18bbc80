"""A stage leaves what it is given as it was."""

from dataclasses import replace

import pandas as pd

from emissions_batch import pipeline
from emissions_batch.survey import intake
from emissions_batch.survey.request import prepare
from emissions_batch.survey.settings import Options
from tests.helpers import cutting, write_csv


def read(tmp_path):
    path = write_csv(tmp_path / "s.csv", [cutting(统计期="2026-03"), cutting(统计期="2026-02")])
    return intake.read(replace(prepare([path], None, Options()), finds_month=True))


def test_the_latest_month_is_reported_without_changing_the_request(tmp_path):
    given = read(tmp_path)
    inventory = pipeline.compute(given)
    assert (str(inventory.reported), inventory.request.reported) == ("2026-03", None)
    assert inventory.intake is given


def test_the_lines_are_whole_once_the_ledger_is_built(tmp_path, monkeypatch):
    account, seen = pipeline.account, []

    def watched(*arguments):
        accounted = account(*arguments)
        seen.extend([accounted.lines, accounted.lines.copy()])
        return accounted

    monkeypatch.setattr(pipeline, "account", watched)
    pipeline.compute(read(tmp_path))
    pd.testing.assert_frame_equal(*seen)
