from functools import cache

import pytest

from tests.reporting import studies
from tests.reporting.reports import reported


@pytest.fixture(scope="session")
def report_of(tmp_path_factory):
    """The report of a study in studies.py, by its name. Each is made once, so tests must not change it."""
    return cache(lambda name: reported(getattr(studies, name)(tmp_path_factory.mktemp(name))))
