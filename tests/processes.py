"""The command in a real process, and the other programs that it meets."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import duckdb
import psutil

from tests.support import write_study

ROOT = Path(__file__).parents[1]
PATIENCE_S = 300

SETTINGS = """
[study]
as_of = 2026-12-31
records_start = 1998-01-01

[backtest]
years = 0

[budget]
years = 4
per_year = 150_000
"""

# Stops before or after a function, says so, and goes on when it gets a line.
_PAUSE = """
import pkgutil, sys
owner = pkgutil.resolve_name({owner!r})
original = getattr(owner, {name!r})
def paused(*arguments, **options):
    setattr(owner, {name!r}, original)
    result = original(*arguments, **options) if {after} else None
    print("paused", flush=True)
    sys.stdin.readline()
    return result if {after} else original(*arguments, **options)
setattr(owner, {name!r}, paused)
"""


def small_study(folder, more=""):
    """Forty ageing breakers, with more work due than the budget pays for."""
    assets = "".join(f"B{n},breaker,{1960 + n}-06-01\n" for n in range(40))
    return write_study(
        folder,
        SETTINGS + more,
        assets=f"asset_id,asset_class,install_date\n{assets}",
        asset_classes="asset_class,shape,scale_years,replacement_cost,failure_cost\nbreaker,4,60,50000,400000\n",
        failures="asset_id,failure_date\nB1,2009-03-01\nB4,2018-07-01\nB9,2026-10-01\n",
    )


def pause(owner, name, after=False):
    return _PAUSE.format(owner=owner, name=name, after=after)


def environment(**changes):
    """With no Prefect settings but those given."""
    return {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")} | {
        name: str(value) for name, value in changes.items()
    }


@contextmanager
def running(*command, **options):
    """A process that ends with the block, and its children with it."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    # A shell's background jobs ignore Ctrl-C, and their children would inherit that.
    usual = {"cwd": ROOT, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler)}
    with subprocess.Popen(list(map(str, command)), text=True, **usual | pipes | options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                for child in descendants(process):
                    if child.is_running():
                        child.kill()
                process.kill()


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def all_ended(processes):
    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(ended, processes))


def rcm_process(*arguments, before="", **options):
    return running(
        sys.executable, "-c", f"{before}\nfrom rcm_flows.cli import main\nmain()", *arguments, **options
    )


def finish(process):
    """Its exit status, standard output and standard error."""
    out, err = process.communicate(timeout=PATIENCE_S)
    return process.returncode, out, err


def read_until(stream, text):
    seen = []
    for line in stream:
        seen.append(line)
        if text in line:
            return line.strip()
    raise AssertionError(f"{text!r} never came: {''.join(seen)}")


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)
    return found


@contextmanager
def analyst(study, sql="SELECT 1", read_only=False):
    """Another program with the database open. Each line that it gets is a query, and it prints the rows."""
    script = (
        "import duckdb, sys\n"
        f"connection = duckdb.connect(sys.argv[1], read_only={read_only})\n"
        "connection.execute(sys.argv[2])\n"
        "print('open', flush=True)\n"
        "for line in sys.stdin: print(connection.execute(line).fetchall(), flush=True)\n"
        "connection.close()"
    )
    with running(sys.executable, "-c", script, study / "results.duckdb", sql) as process:
        read_until(process.stdout, "open")
        yield process


def rows(study, sql):
    with duckdb.connect(study / "results.duckdb", read_only=True) as connection:
        return connection.execute(sql).fetchall()


def statuses(study):
    return [status for (status,) in rows(study, "SELECT status FROM runs ORDER BY started_at")]
