"""Run a parametrized test's cases together, since a run costs about the same for forty rows as for one.

    @pytest.mark.parametrize(("amount", "kg"), [(1000, 275), (2000, 550)])
    def test_cutting(on_each, amount, kg):
        results = on_each(lambda amount: [cutting(原料用量=amount)])
        assert emitted(results, PM) == kg

The function gives one case's rows, or the path of what it has written below `tmp_path`. The first case calls it for
every case of the test, and each then gets its own share of the one run. A case that is selected alone runs alone.
`on_each` stops where `on_rows` does, and `run_each` is a whole run. Both take `on_rows`'s options and a `period`;
`coefficients` must be the same table in every case.

The cases' enterprises are kept apart, but they are one batch. So this does not serve where that matters: for peers,
for what is due, for totals of regions, for the bureau's own sheets, or for how ids and names are read.
"""

import inspect
import re
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

from emissions_batch import Results, pipeline
from emissions_batch.core.values.text import is_blank, is_cell_error
from emissions_batch.survey import intake
from emissions_batch.survey.request import prepare
from emissions_batch.survey.settings import Options
from tests.helpers import write_csv
from tests.steps import up_to_the_methods

_MARK = re.compile(r"CASE(\d+)_")
_shares = {}


def share_of_case(request, run, make, period=None, coefficients=None, **options):
    assert not make.__closure__, "take the case's values as arguments, and use nothing else of the test"
    key = make.__code__, period, repr(options)
    if request.node.nodeid not in _shares.get(key, ()):
        cases = [item for item in request.session.items if item.function is request.function]
        top = request.getfixturevalue("tmp_path_factory").mktemp("cases")
        paths = [_written(make, case.callspec.params, top / f"CASE{number}_") for number, case in enumerate(cases)]
        read = intake.read(prepare(paths, period, Options(coefficients and [coefficients], **options)))
        _shares[key] = dict(
            zip((case.nodeid for case in cases), _split(run(_kept_apart(read)), len(cases)), strict=True)
        )
    return _shares[key][request.node.nodeid]


def steps(read):
    outcome = up_to_the_methods(read)
    return {"lines": outcome.lines, "findings": outcome.findings}


def whole_run(read):
    results = Results(pipeline.compute(read), "en")
    return {name: getattr(results, name) for name in ("lines", "findings", "enterprises", "audit")}


def _written(make, parameters, folder):
    folder.mkdir()
    given = parameters | {"tmp_path": folder}
    made = make(*(given[name] for name in inspect.signature(make).parameters))
    return made if isinstance(made, Path) else write_csv(folder / "survey.csv", made)


def _kept_apart(read):
    """Each id and name gets the mark of its case, which its folder has."""
    cells = read.cells
    marks = cells.of_block([_MARK.search(block.place.file)[0] for block in cells.blocks])
    texts = {
        field: {
            row: marks[row] + text
            for row, text in cells[field].items()
            if not is_blank(text) and not is_cell_error(text)
        }
        for field in ("id", "name")
    }
    return replace(read, cells=cells.with_texts(texts, {}))


def _split(tables, count):
    """Each case's rows of each table, without the marks."""
    shares = [SimpleNamespace() for _ in range(count)]
    for name, table in tables.items():
        marked = table["source_file" if "source_file" in table else "enterprise_id"]
        case = marked.str.extract(_MARK, expand=False).astype("int64")
        table = table.assign(
            **{c: table[c].str.replace(_MARK.pattern, "", regex=True) for c in table.select_dtypes("str")}
        )
        for number, share in enumerate(shares):
            setattr(share, name, table[case == number].reset_index(drop=True))
    for share in shares:
        share.complete = not (share.findings["severity"] == "error").any()
    return shares
