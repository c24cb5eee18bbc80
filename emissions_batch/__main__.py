"""The command as a process of its own: the settings that make it start and end quickly."""

import atexit
import gc
import os
import sys
from contextlib import suppress


def program() -> None:
    gc.set_threshold(1_000_000)  # a run makes millions of objects and hardly any cycles
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy would start threads that nothing here uses
    # These two, which pandera and Typer use, would each search every installed package for plugins.
    os.environ.setdefault("TYPEGUARD_DISABLE_PLUGIN_AUTOLOAD", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    for unused in ("dask", "geopandas", "hypothesis", "scipy"):  # pandera would import each one that is installed
        sys.modules.setdefault(unused, None)  # type: ignore[arg-type]
    from emissions_batch import cli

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
