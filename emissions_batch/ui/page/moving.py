"""Setting files aside and bringing them back. Either can be asked for twice."""

from collections.abc import Sequence

from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Lang, Text, listing
from emissions_batch.ui.page.desk import Desk
from emissions_batch.ui.page.handbooks import make_room_for_table
from emissions_batch.ui.page.keeping import keep_tables, tables_in_force
from emissions_batch.ui.page.kinds import read_loose, sheet_roles
from emissions_batch.ui.page.receiving import make_room, put_aside

_GONE = Text("找不到“{name}”，它可能已被移走。", '"{name}" is not there. It may have been moved.')
_IS_ASIDE = Text("{name} 已经移出。可在“已移出”中放回。", "{name} is set aside already. It can be brought back.")
_IS_BACK = Text("{name} 已经放回。", "{name} is back already.")
_SET_ASIDE = Text("已移出：{names}。可在“已移出”中放回。", "Set aside: {names}. They can be brought back.")
_BROUGHT_BACK = Text("已放回：{name}。", "Brought back: {name}.")


def set_aside(desk: Desk, names: Sequence[str], lang: Lang) -> None:
    """The added tables stay in force when the settings that named them go."""
    folder, moved = desk.folder, []
    bearing_on_tables = [*tables_in_force(folder), *folder.sheets("settings")]
    try:
        for name in names:
            if file := folder.find(name, folder.path):
                put_aside(desk, file)
                moved.append(name)
                if file in bearing_on_tables:
                    keep_tables(folder, lang)
            elif folder.find(name, folder.set_aside):
                desk.say(_IS_ASIDE.format(name=name))
            else:
                raise InputError(_GONE.format(name=name))
    finally:
        if moved:
            desk.say(_SET_ASIDE.format(names=listing(moved)))
            desk.runner.start_if_changed()


def bring_back(desk: Desk, name: str, lang: Lang) -> None:
    """A roster, settings or a handbook takes the place of the one that had replaced it."""
    folder = desk.folder
    if not (file := folder.find(name, folder.set_aside)):
        if not folder.find(name, folder.path):
            raise InputError(_GONE.format(name=name))
        desk.say(_IS_BACK.format(name=name))
        return
    roles = sheet_roles(read_loose([file]).get(file)) if file.parent == folder.set_aside else set()
    make_room(desk, {file: roles})
    if is_table := file.is_relative_to(folder.set_aside / folder.tables.name):
        make_room_for_table(desk, file, load_catalog([file]).added)
    path = folder.bring_back(file)
    desk.say(_BROUGHT_BACK.format(name=folder.name_of(path)))
    if roles:
        folder.bureau_files.note(path, roles)
    if is_table or "settings" in roles:
        keep_tables(folder, lang)
    desk.runner.start_if_changed()
