import shutil

import pytest

from rcm_core.pipeline.annual import run_study
from tests.processes import small_study


@pytest.fixture(scope="package")
def _run_once(tmp_path_factory):
    folder = small_study(tmp_path_factory.mktemp("once"))
    run_study(folder, report=False)
    return folder


@pytest.fixture
def study(_run_once, tmp_path):
    """A small study with one finished run."""
    return shutil.copytree(_run_once, tmp_path / "study")
