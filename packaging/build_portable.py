"""Build the portable Windows folder as a zip, on any system.

    python packaging/build_portable.py python-3.13.N-embed-amd64.zip dist/emissions-batch-windows.zip

The first argument is python.org's embeddable package for 64-bit Windows, zipped or unpacked.
"""

import argparse
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
WINDOWS_ONLY = ["colorama", "tzdata"]
"""pip's --platform does not evaluate Windows markers, so these dependencies must be named."""
# cmd reads these in the system's code page, so they are ASCII.
LAUNCHERS = {
    "启动.bat": [
        "@echo off",
        'set "FOLDER=%~1"',
        'if not defined FOLDER set "FOLDER=%~dp0data"',
        # A drive comes as D:\, whose backslash would escape the quote.
        '"%~dp0python\\python.exe" -m emissions_batch app "%FOLDER%\\." %2 %3 %4',
        "if errorlevel 1 pause",
    ],
    "emissions-batch.bat": ['@"%~dp0python\\python.exe" -m emissions_batch %*'],
}


def pip(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *map(str, arguments)], check=True)


def unpinned(packages: Path) -> list[str]:
    """The packages in a folder, other than ours, whose versions the constraints do not name."""
    pinned = CONSTRAINTS.read_text(encoding="utf-8").splitlines()
    installed = (
        f"{re.sub(r'[-_.]+', '-', package.name).lower()}=={package.version}"
        for package in metadata.distributions(path=[str(packages)])
    )
    return sorted(line for line in installed if line not in pinned and not line.startswith("emissions-batch=="))


def build(embeddable: Path, output: Path, work: Path) -> None:
    folder = work / "emissions-batch"
    python = folder / "python"
    (shutil.copytree if embeddable.is_dir() else shutil.unpack_archive)(embeddable, python)
    paths = next(python.glob("python3*._pth"), None)
    if not paths:
        sys.exit(f"{embeddable} is not an embeddable Python: it has no python3*._pth")
    paths.write_text(f"{paths.stem}.zip\n.\nLib\\site-packages\nimport site\n")

    pip("wheel", "--no-deps", "--wheel-dir", work, ROOT)
    packages = python / "Lib" / "site-packages"
    target = ["--platform", "win_amd64", "--python-version", f"3.{paths.stem.removeprefix('python3')}"]
    pip(
        "install",
        *target,
        "--constraint",
        CONSTRAINTS,
        "--only-binary",
        ":all:",
        "--no-compile",
        "--target",
        packages,
        *work.glob("*.whl"),
        *WINDOWS_ONLY,
    )
    if untested := unpinned(packages):
        sys.exit(f"{CONSTRAINTS.name} lacks {', '.join(untested)}. Add each, run the tests, and build again.")
    for unused in (packages / "bin", *packages.glob("*/tests"), *packages.glob("pyarrow/include")):
        shutil.rmtree(unused, ignore_errors=True)
    for record in packages.glob("*.dist-info/direct_url.json"):  # it names the builder's folders
        record.unlink()
    # Some wheels count on Microsoft's C++ runtime, which a bare Windows lacks. pandas brings a copy.
    shutil.copy(next(packages.glob("pandas.libs/msvcp140*.dll")), python / "msvcp140.dll")

    for name, lines in LAUNCHERS.items():
        (folder / name).write_bytes("".join(f"{line}\r\n" for line in lines).encode("ascii"))
    shutil.copytree(ROOT / "docs", folder / "docs")
    shutil.make_archive(str(output.resolve().with_suffix("")), "zip", work, folder.name)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("embeddable", type=Path)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    with TemporaryDirectory() as work:
        build(arguments.embeddable, arguments.output, Path(work))
