"""`python -m emissions_batch`, and the `emissions-batch` command."""

import gc
import sys

from emissions_batch.ui.interrupts import interruptible


def program() -> None:
    gc.set_threshold(1_000_000)  # a run makes millions of objects and hardly any cycles
    status = interruptible(_command_line)
    gc.freeze()  # nor need they be searched for cycles as the process ends
    sys.exit(status)


def _command_line() -> None:
    from emissions_batch.ui import cli  # here, so that Ctrl-C is already handled while it is imported

    cli.main()


if __name__ == "__main__":
    program()
