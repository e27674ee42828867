import pytest

from tests.study.studies import CLEAN, load


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    return load(tmp_path_factory.mktemp("clean"), **CLEAN)
