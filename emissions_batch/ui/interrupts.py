"""Ctrl-C always stops the command, and never breaks into the clearing up that an earlier one began."""

import signal
import sys
from collections.abc import Callable
from threading import Event, Thread

from emissions_batch.core.language import Text, system_language

INTERRUPTED = 130
STOPPED = Text("已中断。", "Interrupted.")
_REPEAT_AFTER = 0.2
"""Seconds."""


def interruptible(command: Callable[[], None]) -> str | int | None:
    """Run the command, and return its exit status.

    Python drops a KeyboardInterrupt that strikes inside a finaliser or a weak reference's callback, and some libraries
    catch it. So after the first Ctrl-C we send ourselves another, again and again, until the command has ended.
    """
    pressed, ended = Event(), Event()

    def repeat() -> None:
        while not ended.wait(_REPEAT_AFTER):
            signal.raise_signal(signal.SIGINT)

    def on_ctrl_c(*_: object) -> None:
        if not pressed.is_set():
            pressed.set()
            Thread(target=repeat, daemon=True).start()
        if not ended.is_set() and not is_clearing_up():
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        command()
    except KeyboardInterrupt:
        ended.set()
        print(STOPPED.get(system_language()), file=sys.stderr)
        return INTERRUPTED
    except SystemExit as exit_:
        ended.set()
        return exit_.code
    finally:
        ended.set()
    return 0


def is_clearing_up() -> bool:
    """Whether the running code handles a KeyboardInterrupt, or an error that one led to.

    Another interrupt there would leave half-written files behind, or the process pool waiting for ever.
    """
    error = sys.exception()
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None
