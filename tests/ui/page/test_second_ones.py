"""A second roster, settings sheet or handbook. Cutting makes 275 kg, of which a bag filter removes 90% × k."""

import pytest

import emissions_batch
from tests.books import FILTER, form
from tests.helpers import PM, emitted, loud, write_csv, write_xlsx


@pytest.mark.parametrize(("write", "name"), [(write_csv, "设置.csv"), (write_xlsx, "本县的选项.xlsx")])
def test_the_folders_own_settings_are_shown_and_changed_whatever_their_name_or_format(clerk, write, name):
    form(clerk.path, "A", "2026-03", **FILTER)
    write(clerk.path / name, [["设置项", "取值"], ["假定k值", 1]])
    clerk.post("/refresh")
    assert 'name="assume_k" value="1' in clerk.get("/settings").text
    clerk.post("/run", assume_k="0.5")
    results = emissions_batch.run(clerk.path)
    assert clerk.emitted() == pytest.approx(151.25) == emitted(results, PM)
    assert "bureau-file-twice" not in loud(results)
