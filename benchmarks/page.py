"""Time the page on a folder: its first run, each screen, and the totals after one correction.

python benchmarks/page.py FOLDER

A form with a figure to correct is put into the folder for the while.
"""

import re
import subprocess
import sys
import time
from html import unescape
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

FORM = """企业编号,行政区划代码,统计期,行业代码,工段名称,工艺名称,原料用量,原料单位
X,440606,2026-03,2120,下料,机加工,约1000,立方米
"""
SCREENS = {
    "": "",
    "grid": "&order=largest&q=1",
    "enterprise": "&name=X",
    "queue": "",
    "files": "&q=1",
    "totals": "",
    "questions": "",
    "findings": "",
    "results": "",
    "settings": "",
    "look-up": "&words=2120",
}


def measure(address: str) -> None:
    def ask(path: str, query: str = "", form: dict[str, str] | None = None) -> str:
        data = None if form is None else urlencode(form).encode()
        return build_opener(ProxyHandler({})).open(address.replace("?", f"{path}?") + query, data).read().decode()

    def seconds(path: str, query: str = "", form: dict[str, str] | None = None) -> float:
        """Until the run has ended, if the request starts one."""
        start = time.perf_counter()
        is_busy = 'class="busy"' in ask(path, query, form)
        while is_busy:
            time.sleep(0.2)
            is_busy = '"busy":true' in ask("status")
        return time.perf_counter() - start

    first = seconds("")
    screens = {name: seconds(name, query) for name, query in SCREENS.items()}
    task = next(form for form in ask("queue").split("<form") if 'name="typed" value="约1000"' in form)
    entry = {name: unescape(value) for name, value in re.findall(r'<input[^>]* name="(\w+)" value="(.*?)"', task)}
    again = seconds("correct", form=entry)
    if "约1000" in ask("queue"):
        raise SystemExit("the correction was not applied")
    print(f"first run {first:.1f} s; after a correction {again:.1f} s, {again / first:.2f} of it")
    print(", ".join(f"/{name} {taken:.2f} s" for name, taken in screens.items()))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    added = [folder / "slip.csv", folder / "核实表.xlsx"]
    if any(path.exists() for path in added):
        raise SystemExit(f"{added} would be replaced")
    added[0].write_text(FORM, encoding="utf-8")
    command = [sys.executable, "-m", "emissions_batch", "app", folder, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            measure(next(line.strip() for line in server.stdout if line.startswith("http")))
        finally:
            server.terminate()
            for path in added:
                path.unlink(missing_ok=True)
