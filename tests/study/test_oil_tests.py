"""Oil tests as laboratories send them. All data is synthetic."""

import pytest

from tests.study.studies import REGISTER, aside, findings, load, refusal


def sample(headers, *rows):
    lines = (f"A,2020-01-{day:02},{cells}\n" for day, cells in enumerate(rows, 1))
    return f"asset_id,sample_date,{headers}\n" + "".join(lines)


def read(folder, text, settings=""):
    return load(folder, settings, assets=REGISTER, oil_tests=text)


def results(study):
    rows = study.tables["oil_tests"].drop("asset_id", "sample_date", "source_file", "source_row").to_dicts()
    return [{name: value for name, value in row.items() if value is not None} for row in rows]


def warnings(study):
    return study.findings.filter("is_warning")["finding"].to_list()


@pytest.mark.parametrize(
    ("cell", "value"),
    [(cell, 0) for cell in ("<1", "< 0.5", '"<0,5"', "ND", "N.D.", "BDL", "not detected", "Trace", "<LOD")]
    + [(cell, None) for cell in ("", "-", "NA", "n/a", "not tested")]
    + [(">60", 60), ("12 ppm", 12)],
)
def test_a_laboratorys_cell(tmp_path, cell, value):
    study = read(tmp_path, sample("H2,CO", f"{cell},300"))
    assert study.tables["oil_tests"]["h2_ppm"].to_list() == [value]
    assert not warnings(study)


@pytest.mark.parametrize("cell", ["<50", "< 50 kV", "less than 50"])
def test_a_breakdown_voltage_under_a_bound_is_just_under_it(tmp_path, cell):
    (value,) = read(tmp_path, sample("BDV,CO", f"{cell},300")).tables["oil_tests"]["breakdown_kv"]
    assert 49.99 < value < 50


@pytest.mark.parametrize(("header", "cell"), [("H2", "-4"), ("H2", "12 ppb"), ("BDV", "ND"), ("BDV", "<LOD")])
def test_a_bad_result_is_reported_and_never_used(tmp_path, header, cell):
    study = read(tmp_path, sample(f"{header},CO", f"{cell},300"))
    assert (results(study), warnings(study)) == ([{"co_ppm": 300}], ["bad_cell"])


@pytest.mark.parametrize(
    ("header", "name", "value"),
    [
        ("H₂", "h2_ppm", 2),
        ("Hydrogen (µL/L)", "h2_ppm", 2),
        ("H2 ppb", "h2_ppm", 0.002),
        ("Acetylene (C2H2)", "c2h2_ppm", 2),
        ("C2H4 ppm", "c2h4_ppm", 2),
        ("Ethane", "c2h6_ppm", 2),
        ("CO", "co_ppm", 2),
        ("Carbon Dioxide CO2", "co2_ppm", 2),
        ("O2 (%)", "o2_ppm", 20_000),
        ("2-FAL (mg/kg)", "furan_ppm", 2),
        ("Furans (ppb)", "furan_ppm", 0.002),
        ("furan_ppb", "furan_ppm", 0.002),
        ("Water", "moisture_ppm", 2),
        ("H2O mg/kg", "moisture_ppm", 2),
        ("Acid No", "acidity_mg_koh_per_g", 2),
        ("Acidity (mg KOH/g)", "acidity_mg_koh_per_g", 2),
        ("Dielectric D1816 (kV)", "breakdown_kv", 2),
    ],
)
def test_a_usual_header_needs_no_mapping(tmp_path, header, name, value):
    assert results(read(tmp_path, sample(header, "2"))) == [{name: value}]


@pytest.mark.parametrize(
    "header",
    [
        "CO2/CO",
        "C2H2/C2H4",
        "C2H2 ppm/day",
        "H2 rate",
        "ΔH2",
        "% H2",
        "Water (% sat)",
        "Moisture %",
        "Tan δ",
        "5-HMF",
    ],
)
def test_another_quantity_is_not_taken_for_a_level(tmp_path, header):
    study = read(tmp_path, sample(f"CH4,{header}", "7,2"))
    assert (results(study), warnings(study)) == ([{"ch4_ppm": 7}], [])


def test_a_header_that_may_be_a_level_warns(tmp_path):
    assert warnings(read(tmp_path, sample("CH4,Acetylene found", "7,2"))) == ["column_not_used"]


def test_a_row_of_units_is_honoured(tmp_path):
    text = "Equipment ID,Date Sampled,H2,N2,2FAL,Water\n,,ppm,%,ppb,%\nA,2020-01-01,5,6.5,250,12\n"
    assert results(read(tmp_path, text)) == [{"h2_ppm": 5, "n2_ppm": 65_000, "furan_ppm": 0.25}]


def test_each_file_has_its_own_units(tmp_path):
    files = {"oil_tests_2019": sample("H2 (ppb)", "500"), "oil_tests_2020": sample("H2", "7")}
    assert results(load(tmp_path, assets=REGISTER, **files)) == [{"h2_ppm": 0.5}, {"h2_ppm": 7}]


def test_furans_without_a_unit_are_asked_about(tmp_path):
    text = sample("Furans", "250")
    assert 'units.furan_ppm = "ppb" or "ppm"' in refusal(tmp_path, assets=REGISTER, oil_tests=text)
    assert results(read(tmp_path, text, '[inputs.oil_tests]\nunits.furan_ppm = "ppb"')) == [
        {"furan_ppm": 0.25}
    ]


def test_a_row_for_each_gas_is_explained(tmp_path):
    assert "a row for each result" in refusal(
        tmp_path, assets=REGISTER, oil_tests=sample("Gas,Result", "H2,5", "CH4,6")
    )


@pytest.mark.parametrize("word", ["OLTC", "Natural ester"])
def test_other_oils_warn_with_the_setting_that_leaves_them_out(tmp_path, word):
    text = sample("C2H2,Source", "0,Main tank", f"900,{word}")
    setting = 'include = { "Source" = "Main tank" }'
    assert (
        setting in read(tmp_path, text).findings.filter("is_warning", finding="other_oil")["action_taken"][0]
    )
    settled = read(tmp_path, text, f"[inputs.oil_tests]\n{setting}")
    assert (results(settled), warnings(settled)) == ([{"c2h2_ppm": 0}], [])


def test_samples_are_checked_as_records_are(tmp_path):
    rows = ["A,2020-01-01,5"] * 2 + ["A,1980-01-01,5", "X,2020-01-01,5", "A,2030-01-01,5", "A,2021-01-01,"]
    rows += [f"A,20{year}-05-05,5" for year in range(10, 20)]
    study = read(tmp_path, "\n".join(["asset_id,sample_date,H2", *rows]))
    assert [row for row, _, _ in aside(study)] == [3, 4, 5, 6, 7]
    assert {"duplicate_rows", "before_installation", "unknown_reference", "after_as_of"} <= findings(
        study
    ).keys()


@pytest.mark.parametrize(
    ("test", "band"), [("level_90", "months_4_to_9"), ("rate", "age_1_to_9"), ("rise", "age_unknown")]
)
def test_a_band_must_fit_its_test(tmp_path, test, band):
    limits = (
        f"gas,test,limit,band\nh2,level_95,90,age_over_30\nh2,rate,9,months_4_to_9\nh2,{test},50,{band}\n"
    )
    assert "row 4, column 'band'" in refusal(tmp_path, assets=REGISTER, gas_limits=limits)
