"""The command as a process: Ctrl-C, and an output that nobody reads."""

import errno
import io
import os

import pytest

from emissions_batch.ui.terminal import Terminal
from tests.helpers import DATA, command, cutting, write_csv


def check_that_reads_by(body):
    """`check`, with a function of this body in place of the reading."""
    script = f"""
import signal, time
from emissions_batch import __main__
from emissions_batch.survey import intake
class Finalised:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
def read(*arguments, **options):{body}
intake.read = read
__main__.program()
"""
    return command("-c", script, "check", DATA / "stages.csv", LC_ALL="C.UTF-8")


def test_a_second_ctrl_c_does_not_break_into_the_clearing_up():
    done = check_that_reads_by("""
    try:
        signal.raise_signal(signal.SIGINT)
    finally:
        signal.raise_signal(signal.SIGINT)
        time.sleep(0.5)
        print("cleared up")""")
    assert (done.returncode, done.stdout.strip()) == (130, b"cleared up")


@pytest.mark.parametrize(
    "swallowing",
    [
        "Finalised()",
        "try: signal.raise_signal(signal.SIGINT)\n    except BaseException: pass",
        "try: signal.raise_signal(signal.SIGINT)\n    except BaseException: raise ImportError('half imported')",
    ],
)
def test_a_ctrl_c_that_is_swallowed_still_stops_the_run(swallowing):
    done = check_that_reads_by(f"""
    {swallowing}
    for _ in range(3000):
        time.sleep(0.01)
    print("went on")""")
    assert (done.returncode, done.stdout, done.stderr.splitlines()[-1]) == (130, b"", b"Interrupted.")


@pytest.mark.parametrize(("row", "status"), [(cutting(), 0), (cutting(行业代码="9"), 1)])
def test_a_closed_pipe_changes_no_exit_status(tmp_path, row, status):
    survey, results = write_csv(tmp_path / "s.csv", [row]), tmp_path / "out.xlsx"
    reading, writing = os.pipe()
    os.close(reading)
    done = command("-m", "emissions_batch", "run", survey, "-o", results, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr, results.exists()) == (status, b"", True)


def test_a_closed_pipe_as_windows_reports_it(tmp_path, monkeypatch):
    class Closed(io.TextIOWrapper):
        attempts = 0

        def write(self, text):
            self.attempts += 1
            raise OSError(errno.EINVAL, "Invalid argument")

    with Closed((tmp_path / "pipe").open("wb")) as pipe:
        monkeypatch.setattr("sys.stdout", pipe)
        terminal = Terminal("en")
        terminal.say("one")
        terminal.say("two")
    assert pipe.attempts == 1
