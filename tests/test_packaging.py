"""The portable build takes only versions that are named, and CI tests those."""

import re
import runpy
import tomllib

from tests.helpers import ROOT

BUILD = runpy.run_path(str(ROOT / "packaging" / "build_portable.py"))


def test_the_constraints_name_a_version_of_every_dependency_and_nothing_else():
    lines = [line for line in BUILD["CONSTRAINTS"].read_text(encoding="utf-8").splitlines() if line[0] != "#"]
    assert [line for line in lines if not re.fullmatch(r"[a-z0-9-]+==[\w.]+", line)] == []
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    needed = {re.match(r"[\w-]+", requirement)[0].lower() for requirement in (*declared, *BUILD["WINDOWS_ONLY"])}
    assert needed <= {line.partition("==")[0] for line in lines}


def test_the_build_notices_a_package_that_the_constraints_lack(tmp_path):
    pinned = re.search("^python-stdnum==(.+)", BUILD["CONSTRAINTS"].read_text(encoding="utf-8"), re.MULTILINE)[1]
    for name, version in (("Python_Stdnum", pinned), ("pandas", "0.1"), ("novel", "1"), ("emissions-batch", "9")):
        (tmp_path / f"{name}-{version}.dist-info").mkdir()
        (tmp_path / f"{name}-{version}.dist-info" / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
    assert BUILD["unpinned"](tmp_path) == ["novel==1", "pandas==0.1"]
