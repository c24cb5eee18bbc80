"""Files that are dropped. Each drop takes its own kind, and a second roster or settings sheet replaces the first."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from io import BytesIO
from itertools import permutations
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Lang, Text, listing
from emissions_batch.sheets.files import display_name, is_clutter, is_temporary
from emissions_batch.survey.books.manifest import RESULTS
from emissions_batch.survey.books.packages import looks_like_package
from emissions_batch.survey.bureau.doubles import TITLES
from emissions_batch.survey.bureau.sheets import ANSWERS
from emissions_batch.survey.questions.pairs import sides_of
from emissions_batch.survey.questions.sheet import as_answer
from emissions_batch.survey.reading import FileContent
from emissions_batch.survey.settings import read_settings
from emissions_batch.ui.page.desk import Desk
from emissions_batch.ui.page.folder import Folder, is_same_file
from emissions_batch.ui.page.keeping import keep_tables, rows_of_sheet, tables_in_force
from emissions_batch.ui.page.kinds import place_of, read_loose, sheet_roles
from emissions_batch.ui.page.made_up import is_made_up
from emissions_batch.ui.page.zips import SentAgain, sent_again

_REPLACING = {"roster", "settings"}
"""Answers and review sheets hold decisions, which a second one must not take away unasked."""
_WITHIN_A_FILE = re.compile(r"(?<=\.zip)/.*| \[[^]]*\]$", re.IGNORECASE)
"""What follows the file in a form's name: its path within a zip, or its sheet."""
_BELONGS = {
    "files": Text(
        "没有放入：{names}。报表、名录和上报包请拖到“文件”页。",
        "Not put in: {names}. Forms, rosters and packages go on Files.",
    ),
    "results": Text(
        "没有放入：{names}。这是本程序算出的结果，不是报表；要比较，请拖到“结果”页。",
        "Not put in: {names}. These are our results, not forms. To compare them, drop them on Results.",
    ),
    "tables": Text("没有放入：{names}。系数手册请拖到“系数”页。", "Not put in: {names}. Handbooks go on Coefficients."),
}
_NO_FILE = Text("没有可放入的文件。", "There was no file to put in.")
_NOT_STORED = Text(
    "“{name}”未能保存（{reason}）。请稍后再放入一次。",
    '"{name}" could not be stored ({reason}). Put it in again later.',
)
_STORED = Text("已放入 {count} 个文件。", "Files stored: {count}.")
_SAME = Text("这些文件已经在文件夹中：{names}", "These files are in the folder already: {names}")
_RENAMED = Text(
    "这些文件名已被别的文件用过，所以另存为：{names}。如果两份是同一期的报表，“待办”里会请你选定一份。",
    "Other files had these names, so they were stored as {names}. If two are rival forms, To do asks which counts.",
)
_REPLACED = Text(
    "{kind}已更换。原来的那份连同你在其中的改动，都不再生效。要换回去，在“文件”页的“已移出”中放回 {names}。",
    "{kind}: the earlier {names} is replaced, with any edits of yours. It is set aside, and can be brought back.",
)
_MADE_UP = Text(
    "没有放入：{names}。从文件名或其中的企业看，它来自虚构的示例。要练习，请到示例里放入。",
    "Not put in: {names}. By their names or their sites, these are made up for the example. Drop them there.",
)
_NOBODY_LISTED = Text("没有放入：{name}。这份企业名录是空的。", "Not put in: {name}. This roster lists nobody.")
_BAD_SETTINGS = Text("没有放入：{name}。它的设置有误：", "Not put in: {name}. Its settings cannot be used:")


class Upload(NamedTuple):
    name: str
    stream: IO[bytes]
    folder: str = ""
    """Its path, where a whole folder was dropped."""


class Arrival(NamedTuple):
    path: Path
    content: FileContent | None
    target: Path
    """The folder that it would go to."""


@contextmanager
def arriving(desk: Desk, uploads: Sequence[Upload], place: str) -> Iterator[list[Arrival]]:
    """Those that belong in this place, as temporary files. Of the others it is said where they belong."""
    with ExitStack() as held:
        targets = dict(_received(desk, uploads, held))
        contents, by_place = read_loose(list(targets)), defaultdict(list)
        for path, target in targets.items():
            own_place = place_of(path, contents.get(path)) or ("files" if place == "results" else place)
            by_place[own_place].append(Arrival(path, contents.get(path), target))
        for other in by_place.keys() - {place}:
            desk.say(_BELONGS[other].format(names=listing(own.path.name for own in by_place[other])), "warning")
        yield _without_the_made_up(desk, by_place[place])


def _received(desk: Desk, uploads: Sequence[Upload], held: ExitStack) -> Iterator[tuple[Path, Path]]:
    """Each with the folder that it would go to. What systems leave in a folder is passed over in silence."""
    wanted = [
        (upload, target)
        for upload in uploads
        if (target := desk.folder.subfolder(upload.folder))
        if not upload.folder or not (is_clutter(upload.name) or is_temporary(upload.name))
    ]
    if not wanted:
        desk.say(_NO_FILE, "warning")
    for upload, target in wanted:
        with _telling(desk, upload.name):
            path = held.enter_context(desk.folder.received(upload.name, upload.stream))
            again = sent_again(desk.folder, path, target)
            if again:
                yield from _received_again(desk, again, upload.folder, held)
            else:
                yield path, target


def _received_again(desk: Desk, again: SentAgain, folder: str, held: ExitStack) -> Iterator[tuple[Path, Path]]:
    """What has changed in a zip is taken as a dropped folder of that name."""
    desk.say(_SAME.format(names=listing(again.unchanged)), "warning")
    uploads = [
        Upload(PurePosixPath(name).name, BytesIO(data), str(PurePosixPath(folder, again.name, name).parent))
        for name, data in again.changed.items()
    ]
    if uploads:
        yield from _received(desk, uploads, held)


@contextmanager
def _telling(desk: Desk, name: str) -> Iterator[None]:
    """One file that is refused does not stop the others."""
    try:
        yield
    except InputError as error:
        desk.tell(error)
    except OSError as error:
        desk.say(_NOT_STORED.format(name=name, reason=error.strerror), "error")


def put_in_forms(desk: Desk, uploads: Sequence[Upload], lang: Lang) -> list[Path]:
    """Forms, packages and the bureau's sheets. Returns where they are."""
    with arriving(desk, uploads, "files") as arrivals:
        arrivals = [own._replace(target=desk.folder.path) if _is_loose_package(own) else own for own in arrivals]
        arrivals = [own for own in arrivals if own.target != desk.folder.path or _is_usable(desk, own)]
        sheets = {own.path: sheet_roles(own.content) for own in arrivals if own.target == desk.folder.path}
        make_room(desk, sheets)
        stored = store(desk, arrivals)
    for path in sheets.keys() & stored.keys():
        if sheets[path]:
            desk.folder.bureau_files.note(stored[path], sheets[path])
    if any("settings" in roles for roles in sheets.values()):
        keep_tables(desk.folder, lang)
    return list(stored.values())


def _is_loose_package(arrival: Arrival) -> bool:
    """A package counts only directly in the folder. One among another folder's results is that folder's record."""
    return arrival.content is None and arrival.target.name != RESULTS and looks_like_package(arrival.path)


def _without_the_made_up(desk: Desk, arrivals: Sequence[Arrival]) -> list[Arrival]:
    refused = set() if desk.is_example else {own.path for own in arrivals if is_made_up(own.path, own.content)}
    if refused:
        desk.say(_MADE_UP.format(names=listing(sorted(path.name for path in refused))), "warning")
    return [own for own in arrivals if own.path not in refused]


def _is_usable(desk: Desk, arrival: Arrival) -> bool:
    """A blank roster, or settings that would stop every run, must not take the place of sound ones."""
    content, name = arrival.content, arrival.path.name
    if content and sheet_roles(content) == {"roster"} and not content.roster:
        desk.say(_NOBODY_LISTED.format(name=name), "warning")
        return False
    if content and (rows := content.bureau.get("settings")):
        rows = [row._replace(place=row.place._replace(file=name)) for row in rows]
        try:
            read_settings(rows, {name: desk.folder.path})
        except InputError as error:
            desk.tell(InputError(_BAD_SETTINGS.format(name=name), error.problems))
            return False
    return True


def make_room(desk: Desk, coming: Mapping[Path, set[str]]) -> None:
    """Set aside the roster or the settings that these files, each with its roles, are to replace.

    Of several that the folder has, only one with the same name goes. Nor does a workbook go that holds more than the
    new ones do. In both cases Files then asks which is to count.
    """
    folder = desk.folder
    given = _REPLACING & {role for roles in coming.values() for role in roles}
    for role in sorted(given):
        new, present = [path for path in coming if role in coming[path]], folder.bureau_files.in_folder(folder.path)
        old = [path for path, roles in present.items() if role in roles]
        old = [path for path in old if len(old) == 1 or path.stem in {own.stem for own in new}]
        old = [path for path in old if present[path] <= given and not any(is_same_file(own, path) for own in new)]
        put_aside_for(desk, old, TITLES[role])


def put_aside(desk: Desk, file: Path) -> Path:
    """A table that lay elsewhere will come back into the folder of tables, since the settings will not name it then."""
    folder = desk.folder
    is_stray_table = not file.is_relative_to(folder.tables) and file in tables_in_force(folder)
    return folder.put_aside(file, folder.tables / file.name if is_stray_table else file)


def put_aside_for(desk: Desk, old: Sequence[Path], kind: Text) -> None:
    """It is named as the list of those that are set aside will name it."""
    if names := [display_name(put_aside(desk, path).relative_to(desk.folder.set_aside)) for path in old]:
        desk.say(_REPLACED.format(kind=kind, names=listing(names)), "warning")


def _answered_for(folder: Folder) -> set[Path]:
    """The places at which a new form would inherit an answer about another, since answers name forms by their files.

    They are where a named form lay that is set aside, and where the rival of a named form lay, even if it is deleted.
    """
    aside = {folder.path / path.relative_to(folder.set_aside) for path in folder.files_in(folder.set_aside)}
    try:
        pairs = _answered_pairs(folder)
    except InputError:  # the answers are held just now, and may name any
        return aside
    if not pairs:
        return set()
    by_name, reserved = defaultdict(list), set()
    for path in [*folder.files_in(folder.path), *aside]:
        by_name[path.name].append(path)
    for own, rival in pairs:
        for path in by_name[PurePosixPath(own).name]:
            if path.as_posix().endswith(f"/{own}"):
                reserved |= {path, Path(path.as_posix().removesuffix(own), rival)}
    return reserved


def _answered_pairs(folder: Folder) -> list[tuple[str, str]]:
    """The two files of each answer about rival forms, both ways round. Paths start at the folder that holds both."""
    rows = [as_answer(row) for path in folder.sheets("answers") for row in rows_of_sheet(folder, ANSWERS, path)]
    questions = [row.question for row in rows if row.answer and row.question.topic == "form"]
    files = [[_WITHIN_A_FILE.sub("", side) for side in sides_of(question)] for question in questions]
    return [pair for both in files for pair in permutations(both, 2)]


def store(desk: Desk, arrivals: Iterable[Arrival]) -> dict[Path, Path]:
    """Returns where each temporary file now is."""
    stored, same, renamed, reserved = {}, [], [], _answered_for(desk.folder)
    for arrival in arrivals:
        with _telling(desk, arrival.path.name):
            path, is_new = desk.folder.keep(arrival.path, arrival.target, reserved)
            stored[arrival.path] = path
            if not is_new:
                same.append(path.name)
            elif path.name != arrival.path.name and not looks_like_package(path) and not sheet_roles(arrival.content):
                renamed.append(path.name)
    if len(stored) > len(same):
        desk.say(_STORED.format(count=len(stored) - len(same)))
    for text, names in ((_SAME, same), (_RENAMED, renamed)):
        if names:
            desk.say(text.format(names=listing(names)), "warning")
    return stored
