"""Files that were parsed before, for a process that reads the same folder again and again."""

import hashlib
import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from emissions_batch.core.answers import Answers
from emissions_batch.sheets.files import Source, outer_name
from emissions_batch.sheets.locks import note_unread, read_patiently
from emissions_batch.survey.reading import FileContent, read_all


class Memory:
    """`read_all`, which parses a file again only if its bytes, the pollutants or the answers on headers changed."""

    def __init__(self) -> None:
        self._kept: dict[tuple[Source, bool], tuple[object, bytes]] = {}
        """Pickled, because a run changes what it is given. A file is kept as read with answers and without."""

    def __call__(
        self,
        sources: Sequence[Source],
        pollutants: Mapping[str, str],
        answers: Answers,
        parallel: bool,
        advance: Callable[[int], None],
    ) -> Iterator[FileContent]:
        on_headers = frozenset(answer for answer in answers if answer.question.topic == "column")
        setting, is_answered = (frozenset(pollutants.items()), on_headers), bool(on_headers)
        digests = {source: _digest(source) for source in sources}
        fresh = [
            s for s in sources if not digests[s] or self._kept.get((s, is_answered), [None])[0] != (digests[s], setting)
        ]
        advance(len(sources) - len(fresh))
        found: dict[str, list[FileContent]] = {source.name: [] for source in fresh}
        for content in read_all(fresh, pollutants, answers, parallel, advance):
            found[outer_name(content.name, found)].append(content)
        for source in sources:
            if source.name in found:
                if any(p.code == "file-inaccessible" for content in found[source.name] for p in content.problems):
                    note_unread(source.path)  # it may have been tried in another process
                # A failure may pass, and the file may have changed while it was read.
                is_sure = all(content.sha256 for content in found[source.name]) and _digest(source) == digests[source]
                self._kept[source, is_answered] = (
                    is_sure and (digests[source], setting),
                    pickle.dumps(found[source.name]),
                )
                yield from found[source.name]
            else:
                yield from pickle.loads(self._kept[source, is_answered][1])


def _digest(source: Source) -> bytes:
    if source.in_package:
        return bytes.fromhex(source.in_package.sha256)
    try:
        return read_patiently(_sha256, source.path)
    except OSError:
        return b""


def _sha256(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
