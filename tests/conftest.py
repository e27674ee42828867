import os

import pytest

import rcm_flows.prefect_setup  # noqa: F401  (telemetry off, before anything imports Prefect)
from tests.support import run_rcm

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def rcm(capsys):
    """The command, in this process: rcm("run", folder, "--direct") has .status, .out and .err."""
    return lambda *arguments: run_rcm(capsys, *arguments)
