"""A clerk decides and undoes on the page while forms come, go and change names. A plain model says what must count."""

import itertools
import tempfile
from pathlib import Path
from typing import NamedTuple

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from emissions_batch.ui.page.rows import submitted_tables
from emissions_batch.ui.page.screens.entries import shown_entries
from tests.helpers import PM, cutting, write_csv
from tests.ui.page.clerk import Clerk

KG_PER_M3 = 0.275
UNITS = {"立方米": 1, "万立方米": 10_000}
names, picks = st.sampled_from(["a.csv", "b.csv", "c.csv", "d.csv"]), st.integers(0, 11)


class Form(NamedTuple):
    """One factory's March. Its rows are like rows, each an amount and a unit."""

    who: str
    rows: tuple[tuple[int, str], ...]


rows = st.tuples(st.sampled_from([1000, 2000]), st.sampled_from(["立方米", "立方米", "立方米", "万立方米"]))
forms = st.builds(Form, st.sampled_from("AB"), st.lists(rows, min_size=1, max_size=2).map(tuple))


class Decision(NamedTuple):
    form: Form
    row: int
    change: object
    reason: str


class Desk(RuleBasedStateMachine):
    """The model: a decision belongs to one row of one form's content. Names mean nothing, and the latest counts."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.clerk = Clerk(Path(self.folder.name, "folder"))
        self.files, self.aside, self.decisions, self.made = {}, {}, [], 0
        self.is_plain = True
        """No form has had a rival or a copy, or has gone for good. Then no warning excuses a wrong total."""

    def teardown(self):
        self.folder.cleanup()

    @initialize(form=forms)
    def start(self, form):
        write_csv(self.clerk.path / "other.csv", [cutting(企业编号="Z", 企业名称="Z厂", 统计期="2026-03")])
        self.send("a.csv", form)

    @rule(name=names, form=forms)
    def send(self, name, form):
        others = [*self.files.values(), *self.aside.values()]
        self.is_plain &= name not in self.files and all(other.who != form.who for other in others)
        who = {"企业编号": form.who, "企业名称": f"{form.who}厂", "统计期": "2026-03"}
        write_csv(
            self.clerk.path / name, [cutting(**who, 原料用量=amount, 原料单位=unit) for amount, unit in form.rows]
        )
        self.files[name] = form
        self.clerk.post("/refresh")

    @precondition(lambda self: self.files)
    @rule(pick=picks, name=names, row=rows, keeps=st.booleans())
    def resend(self, pick, name, row, keeps):
        """With its first row mended or deleted, under its own name or another."""
        old = pick_from(self.files, pick)
        form = self.files[old]
        self.send(
            old if keeps else name,
            form._replace(rows=form.rows[1:] if pick % 2 and form.rows[1:] else (row, *form.rows[1:])),
        )

    @precondition(lambda self: self.files)
    @rule(pick=picks, name=names)
    def copy(self, pick, name):
        self.send(name, self.files[pick_from(self.files, pick)])

    @precondition(lambda self: self.files)
    @rule(pick=picks, name=names)
    def rename(self, pick, name):
        """If the name is taken, the two files swap."""
        old, path = pick_from(self.files, pick), self.clerk.path
        swap = {old: name, name: old}
        contents = {swap[own]: (path / own).read_bytes() for own in swap if own in self.files}
        (path / old).unlink()
        for own, content in contents.items():
            (path / own).write_bytes(content)
        self.files = {swap.get(own, own): form for own, form in self.files.items()}
        self.clerk.post("/refresh")

    @precondition(lambda self: self.files)
    @rule(pick=picks)
    def set_aside(self, pick):
        self.clerk.post("/set-aside", name=(name := pick_from(self.files, pick)))
        self.aside[free_name(name, self.aside)] = self.files.pop(name)

    @precondition(lambda self: self.aside)
    @rule(pick=picks)
    def bring_back(self, pick):
        self.clerk.post("/bring-back", name=(name := pick_from(self.aside, pick)))
        self.files[free_name(name, self.files)] = self.aside.pop(name)

    @precondition(lambda self: self.files)
    @rule(pick=picks, row=st.integers(0, 1), change=st.sampled_from([700, 1300, 1500]))
    def correct(self, pick, row, change):
        self.decide(pick, row, change, change=change)

    @precondition(lambda self: self.files)
    @rule(pick=picks, row=st.integers(0, 1), verdict=st.sampled_from(["confirmed", "leave out"]))
    def judge(self, pick, row, verdict):
        """To leave out one of two forms' rows is to choose between the forms, which this model knows nothing of."""
        who = self.files[pick_from(self.files, pick)].who
        verdict = verdict if [form.who for form in self.files.values()].count(who) == 1 else "confirmed"
        self.decide(pick, row, verdict, verdict=verdict)

    def decide(self, pick, row, what, **posted):
        name, run = pick_from(self.files, pick), self.clerk.desk.runner.latest
        row %= len(self.files[name].rows)
        own = run.inventory.rows.loc[run.inventory.rows["source_file"] == run.folder.prefix + name, "row"].tolist()
        (table,) = submitted_tables(run.inventory, own, run.folder.path, "en")
        self.made += 1
        self.decisions.append(Decision(self.files[name], row, what, f"call {self.made}"))
        self.clerk.post(
            "/correct", **table.rows[row].cells["material_amount"].entry, reason=f"call {self.made}", **posted
        )

    @precondition(lambda self: self.decisions)
    @rule(pick=picks)
    def withdraw(self, pick):
        decision = self.decisions.pop(pick % len(self.decisions))
        self.clerk.post(
            "/retract", entry=next(e.handle for e in self.entries() if e.cells["reason"] == decision.reason)
        )

    def entries(self):
        return shown_entries(self.clerk.desk.runner.latest, "en")

    def cubic_metres(self, form):
        """Those of each row that counts."""
        found = []
        for row, (amount, unit) in enumerate(form.rows):
            history = [decision.change for decision in self.decisions if decision[:2] == (form, row)]
            latest = [amount, *(change for change in history if change != "confirmed")][-1]
            found += [] if latest == "leave out" else [latest * UNITS[unit]]
        return tuple(sorted(found))

    @invariant()
    def each_total_is_the_models_or_has_a_warning(self):
        """Forms that come to say the same count once, and the warning about that is no excuse."""
        inventory = self.clerk.desk.runner.latest.inventory
        is_quiet = inventory.findings.query("severity != 'notice' and not code.str.startswith('rows-copied')").empty
        ledger = inventory.ledger[inventory.ledger["pollutant"] == PM]
        for who in "AB":
            own = {self.cubic_metres(form) for form in self.files.values() if form.who == who}
            found = round(ledger.loc[ledger["enterprise_id"] == who, "emitted"].sum() / KG_PER_M3, 3)
            assert found == sum(map(sum, own)) or not (is_quiet or self.is_plain)
        assert not self.is_plain or not [code for code in inventory.findings["code"] if code.startswith("review")]

    @invariant()
    def no_entry_vanishes(self):
        assert len(self.entries()) == self.made


def pick_from(files, pick):
    return sorted(files)[pick % len(files)]


def free_name(name, taken):
    numbered = (name.replace(".csv", f" ({number}).csv") for number in itertools.count(2))
    return next(own for own in itertools.chain([name], numbered) if own not in taken)


TestDesk = Desk.TestCase
TestDesk.settings = settings(max_examples=5, stateful_step_count=12, phases=[Phase.generate])  # each step is a run
