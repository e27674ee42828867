"""Where a class's figures, an asset's own and the network's meet."""

import polars as pl
import pytest

from tests.stages.distribution.studies import write
from tests.stages.plan.studies import CLASSES, small_study, tables_of


def test_a_class_failure_cost_is_no_ceiling_for_a_dearer_or_longer_asset(tmp_path):
    small_study(
        tmp_path,
        """
        asset_id,asset_class,install_date,replacement_cost,failure_cost,length_km
        usual,unit,1970-01-01,,,
        dear,unit,1970-01-01,1000,,
        stated,unit,1970-01-01,1000,300,
        short,cable,1970-01-01,,,0.1
        long,cable,1970-01-01,,,5
        unmeasured,line,1970-01-01,,,
        """,
        classes="""
        asset_class,shape,scale_years,replacement_cost,replacement_cost_per_km,failure_cost
        unit,3,60,100,,400
        cable,3,60,,200,60
        line,3,60,10,200,60
        """,
    )
    costs = tables_of(tmp_path, "consequences")
    assert costs["consequence_cost"].to_list() == pytest.approx([400, 1300, 300, 60, 1000, 60])
    said = [
        "",
        "own replacement cost",
        "below the replacement",
        "",
        "own replacement cost",
        "want of a length",
    ]
    for basis, words in zip(costs["consequence_basis"], said, strict=True):
        assert words in basis if words else ";" not in basis


def test_a_dearer_or_longer_asset_keeps_its_classs_premium_for_failure(tmp_path):
    small_study(
        tmp_path,
        """
        asset_id,asset_class,install_date,replacement_cost,failure_cost,length_km
        cheap,unit,1970-01-01,40,,
        usual,unit,1970-01-01,,,
        dearer,unit,1970-01-01,150,,
        dearest,unit,1970-01-01,1000,,
        stated,unit,1970-01-01,150,420,
        short,cable,1970-01-01,,,0.5
        median,cable,1970-01-01,,,1
        long,cable,1970-01-01,,,6
        """,
        classes="""
        asset_class,shape,scale_years,replacement_cost,replacement_cost_per_km,failure_cost
        unit,3,60,100,,400
        cable,3,60,50,200,900
        """,
    )
    costs, times = tables_of(tmp_path, "consequences", "replacement_times")
    # A class that is priced by length has the price of its median asset: 50 + 200, and so a premium of 650.
    expected = [400, 400, 150 + 300, 1000 + 300, 420, 900, 900, 50 + 6 * 200 + 650]
    assert costs["consequence_cost"].to_list() == pytest.approx(expected)
    explained = costs.filter(pl.col("consequence_basis").str.contains("premium for failure"))
    assert explained["asset_id"].to_list() == ["dearer", "dearest", "long"]
    # With a premium replacement still pays, and the later the dearer the asset is.
    ages = times["age_years"][:4]
    assert ages.null_count() == 0
    assert (ages.diff().drop_nulls() > 0).all()


def test_an_unmeasured_line_is_no_longer_than_its_section(tmp_path):
    assets = pl.DataFrame(
        {"asset_id": ["placed", "rural"], "section": ["S1", None], "length_km": [None, 12.0]}
    ).with_columns(asset_class=pl.lit("line"), install_date=pl.lit("1980-01-01"))
    classes = pl.DataFrame(
        {"asset_class": "line", "rate_best": 0.01, "rate_average": 0.065, "rate_worst": 0.6}
    )
    write(tmp_path, "[distribution]\nmethods = []", assets=assets, asset_classes=classes)
    models, indices = tables_of(tmp_path, "asset_models", "feeder_indices")
    assert models["expected_failures_per_year"].to_list() == pytest.approx([0.065 * 0.75, 0.065 * 12])
    assert "its section's" in models["model_basis"][0]
    assert indices.filter(feeder="system")["saifi"].item() == pytest.approx(0.248211, abs=1e-6)


def test_a_worksheet_is_not_read_as_run_to_failure_for_want_of_answers(tmp_path):
    register = "asset_id,asset_class,install_date\nA,steady,1990-01-01"
    modes = "asset_class,failure_mode,{},failure_finding_task\nsteady,fails to trip,yes,yes"
    small_study(tmp_path, register, failure_modes=modes.format("harms_with_second_failure"))
    classed = tables_of(tmp_path, "rcm_classes").select("rcm_class", "task")
    assert classed.rows() == [("potentially_critical", "failure_finding")]
    small_study(tmp_path, register, failure_modes=modes.format("Safety?"))
    with pytest.raises(KeyError, match="rcm_classes"):
        tables_of(tmp_path, "rcm_classes")


@pytest.mark.parametrize(
    "classes", [CLASSES, "asset_class,replacement_cost\nworn,100"], ids=["stated shape", "records alone"]
)
def test_a_shape_that_the_records_leave_open_is_noted(tmp_path, classes):
    lives = "asset_class,time,event\nworn,20,1\nworn,35,1\nworn,50,0"
    small_study(
        tmp_path, "asset_id,asset_class,install_date\nA,worn,1990-01-01", classes=classes, lifetimes=lives
    )
    assert tables_of(tmp_path, "notes")["note"].str.contains("do not show how fast .* for 'worn'").any()


def test_a_failure_that_costs_nothing_is_run_to_at_no_cost(tmp_path):
    classes = "asset_class,shape,scale_years,replacement_cost,failure_cost\n"
    classes += "\n".join(f"c{shape},{shape},45,10000,0" for shape in (0.7, 1, 2, 4, 9))
    assets = "asset_id,asset_class,install_date\n"
    assets += "\n".join(f"A{shape},c{shape},1990-01-01" for shape in (0.7, 1, 2, 4, 9))
    times = tables_of(small_study(tmp_path, assets, classes=classes), "replacement_times")
    assert times.select("age_years", "cost_per_year").rows() == [(None, 0.0)] * 5
