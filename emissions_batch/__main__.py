"""The command as a process of its own: the settings that make it start and end quickly."""

import atexit
import dataclasses
import gc
import os
import sys
from contextlib import suppress
from functools import cache
from typing import Any


def compile_like_methods_once() -> None:
    """`dataclasses` writes each method as text for `exec` to compile. pandera's many types repeat the same few texts.

    Each class still gets functions of its own. Should Python stop calling `exec` there, this does nothing.
    """
    compiled = cache(lambda text: compile(text, "<string>", "exec"))

    def execute(source: Any, *namespaces: Any, **options: Any) -> None:
        exec(compiled(source) if isinstance(source, str) else source, *namespaces, **options)

    vars(dataclasses)["exec"] = execute


def program() -> None:
    gc.set_threshold(1_000_000)  # a run makes millions of objects and hardly any cycles
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy would start threads that nothing here uses
    # These two, which pandera and Typer use, would each search every installed package for plugins.
    os.environ.setdefault("TYPEGUARD_DISABLE_PLUGIN_AUTOLOAD", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    for unused in ("dask", "geopandas", "hypothesis", "scipy"):  # pandera would import each one that is installed
        sys.modules.setdefault(unused, None)  # type: ignore[arg-type]
    compile_like_methods_once()
    from emissions_batch.ui import cli

    status = cli.NOTHING_DONE

    @atexit.register  # it runs after all that is registered later
    def leave_without_freeing_each_object() -> None:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError):  # a closed pipe
                stream.flush()
        os._exit(status)

    try:
        cli.main()
    except SystemExit as ended:
        status = int(ended.code or 0)


if __name__ == "__main__":
    program()
