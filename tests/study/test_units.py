"""Figures in another unit are converted when the settings say so, and warned of when they do not."""

import pytest

from tests.study.studies import findings, load, refusal

ASSET = "asset_id,asset_class,install_date,{}\nA,cable,1970-01-01,{}\n"


@pytest.mark.parametrize(
    ("name", "header", "unit", "cell", "value"),
    [
        ("length_km", "Length (ft)", "ft", "5280", 1.609344),
        ("length_m", "Length miles", "miles", "2", 3218.688),
        ("load_kw", "Load (MW)", "MW", "1.5", 1500),
        ("outage_hours", "Outage (min)", "minutes", "90", 1.5),
        ("replacement_cost", "Cost ($000)", "thousands", "450", 450_000),
        ("replacement_cost", "Coût (k€)", "thousands", "3.7", 3700),
        ("replacement_cost", "Wert TEUR", "thousands", "12", 12_000),
        ("replacement_cost", "Cost $M", "millions", "1.2", 1_200_000),
    ],
)
def test_another_unit_is_a_warning_until_it_is_set(tmp_path, name, header, unit, cell, value):
    mapping = f'[inputs.assets]\ncolumns.{name} = "{header}"\n'
    unset, converted = (tmp_path / each for each in "ab")
    for folder in (unset, converted):
        folder.mkdir()
    study = load(unset, mapping, assets=ASSET.format(header, cell))
    assert (
        f"units.{name}" in study.findings.filter("is_warning", finding="unit_differs")["action_taken"].item()
    )
    study = load(converted, f'{mapping}units.{name} = "{unit}"\n', assets=ASSET.format(header, cell))
    assert study.tables["assets"][name].item() == pytest.approx(value, rel=1e-12)
    assert "unit_differs" not in findings(study)


@pytest.mark.parametrize("header", ["Cost (2000 prices)", "Net $", "Cost $ market", "Cost to 10.000"])
def test_other_headers_of_money_name_no_multiple(tmp_path, header):
    study = load(
        tmp_path, f'[inputs.assets]\ncolumns.replacement_cost = "{header}"\n', assets=ASSET.format(header, 5)
    )
    assert "unit_differs" not in findings(study)


@pytest.mark.parametrize(
    ("cell", "hours"),
    [("3:30", 3.5), ("26:15:00", 26.25), ("1899-12-31 00:45:00", 0.75), ("1900-01-01 06:00:00", 30)],
)
def test_hours_may_be_a_duration(tmp_path, cell, hours):
    assert (
        load(tmp_path, assets=ASSET.format("outage_hours", cell)).tables["assets"]["outage_hours"].item()
        == hours
    )


@pytest.mark.parametrize(
    ("line", "words"), [('load_kw = "kVA"', "Use one of kw, mw, gw"), ('site = "m"', "no other unit")]
)
def test_a_unit_that_cannot_be_converted_is_refused(tmp_path, line, words):
    assert words in refusal(tmp_path, f"[inputs.assets]\nunits.{line}\n", assets=ASSET.format("load_kw", 5))


@pytest.mark.parametrize(("own", "warned"), [(450, True), (90_000, False)])
def test_a_price_far_from_its_class_is_a_warning(tmp_path, own, warned):
    classes = "asset_class,replacement_cost\ncable,450000\n"
    study = load(tmp_path, assets=ASSET.format("replacement_cost", own), asset_classes=classes)
    assert ("prices_differ" in findings(study)) == warned
