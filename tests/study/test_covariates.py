import pytest

from rcm_core.errors import InputError
from rcm_core.study.load import load_lifetimes
from rcm_core.study.settings.assets import FailureSettings
from tests.study.studies import findings, load


def read(folder, settings="", names=None, lifetimes=None, **columns):
    rows = [["asset_id", "asset_class", "install_date", "retire_date", *columns]]
    rows += [
        [n, "pole", "1990-05-01", "2020-05-01", *cells]
        for n, cells in enumerate(zip(*columns.values(), strict=True))
    ]
    settings = f"[failure]\ncovariates = {names or list(columns)}\n{settings}"
    return load(folder, settings, assets=rows, **({"lifetimes": lifetimes} if lifetimes else {}))


def values(study, table="assets", name="covariate_values"):
    return study.tables[table][name].to_list()


def test_text_beside_numbers(tmp_path):
    study = read(
        tmp_path, make=["ACME co", "Acme Co", "Acme Co", "", "1,234"], salt=["1.5", "", "2", "3", "1E3"]
    )
    assert values(study) == [
        ["Acme Co", "1.5"],
        ["Acme Co", None],
        ["Acme Co", "2.0"],
        [None, "3.0"],
        ["1,234", "1000.0"],
    ]
    assert values(study, name="covariates") == [[None, 1.5], None, [None, 2], [None, 3], [None, 1000]]
    assert findings(study) == {"ids_respelled": 1, "covariates_missing": 2}


def test_four_fifths_make_a_column_numeric(tmp_path):
    study = read(tmp_path, size=["1", "2", "3", "4", "big", "n/a"])
    assert values(study, name="covariates") == [[1], [2], [3], [4], None, None]
    assert findings(study)["bad_cell"] == 1
    study = read(tmp_path, size=["1", "2", "3", "big"])
    assert values(study) == [["1"], ["2"], ["3"], ["big"]]
    assert values(study, name="covariates") == [None] * 4
    assert findings(study) == {"covariate_read_as_text": 1}


def test_words_mapped_to_numbers_are_numbers(tmp_path):
    study = read(tmp_path, "[inputs.assets]\nvalues.soil = { clay = 1, sand = 0 }", soil=["clay", "Sand"])
    assert values(study, name="covariates") == [[1], [0]]


def test_the_tables_share_kinds_and_spellings(tmp_path):
    lifetimes = "time,event,model,site,feeder\n5,1,7,NORTH,1\n6,1,,north,2\n"
    study = read(tmp_path, lifetimes=lifetimes, model=["X", "Y"], site=["North", "South"], feeder=["1", "2"])
    assert values(study, "lifetimes") == [["7", "North", "1"], [None, "North", "2"]]
    assert values(study) == [["X", "North", "1"], ["Y", "South", "2"]]
    assert values(study, name="covariates") == [None, None]


def test_a_covariate_that_no_file_has(tmp_path):
    study = read(tmp_path, names=["make", "slat"], make=["a", "b"], salt=[1, 2])
    assert values(study) == [["a", None], ["b", None]]
    assert findings(study) == {"covariate_not_found": 0, "other_columns": 0}


def test_without_covariates_there_is_no_list(clean):
    assert values(clean) == [None] * 3


def test_a_single_file_takes_only_numbers(tmp_path):
    (tmp_path / "lives.csv").write_text("time,event,make\n5,1,Acme\n")
    with pytest.raises(InputError, match="Not a number"):
        load_lifetimes(tmp_path / "lives.csv", ["make"], strict=True)


def test_covariates_that_leave_with_the_unit():
    names = ("soil", "Cable TYPE", "prototype", "make_code", "VendorName")
    assert FailureSettings(covariates=names).leaving_with_unit == ("Cable TYPE", "make_code", "VendorName")
    assert FailureSettings(covariates=names, unit_covariates=("soil",)).leaving_with_unit == ("soil",)
    assert FailureSettings(covariates=names, unit_covariates=()).leaving_with_unit == ()
