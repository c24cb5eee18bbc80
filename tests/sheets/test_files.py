"""Which of a folder's files are read."""

from zipfile import ZipFile

from emissions_batch.sheets.files import find_files
from emissions_batch.sheets.reading.formats import read_file

LEFT_OVER = ["8F3A21C0.tmp", "8F3A21C0", "C3D41000", "甲.xlsx~RF1a2b3c.TMP", "~WRL0001.tmp", "未确认 1.crdownload"]
LEFT_OVER += ["甲.xlsx.part", "甲.xls.partial", "甲.xlsx.download", "甲.zip.baiduyun.p.downloading", "甲.xlsx.xltd"]
MAY_BE_FORMS = ["20260301", "44060601", "440606A1", "E0000001", "1FEB2026", "8F3A21C0.xlsx", "甲.tmp.xlsx", "甲.part1"]
MAY_BE_FORMS += ["tmp", "8F3A21C1/甲.csv", "3月.part/甲.csv"]


def names_found(folder, *inputs):
    return {source.path.relative_to(folder).as_posix() for source in find_files(inputs)}


def test_temporary_files_are_passed_over_unless_they_are_named(tmp_path):
    for name in LEFT_OVER + MAY_BE_FORMS:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert names_found(tmp_path, tmp_path) == names_found(tmp_path, tmp_path / "*") == set(MAY_BE_FORMS)
    assert names_found(tmp_path, *(tmp_path / name for name in LEFT_OVER)) == set(LEFT_OVER)


def test_they_are_passed_over_in_a_zipped_folder_too(tmp_path):
    with ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in LEFT_OVER + MAY_BE_FORMS:
            archive.writestr(f"镇/{name}", "a,b")
    found = {document.name for document in read_file(tmp_path / "a.zip", "a.zip")}
    assert found == {f"a.zip/镇/{name}" for name in MAY_BE_FORMS}
