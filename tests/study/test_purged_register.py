from datetime import date, timedelta

import numpy as np
import pytest

from tests.study.studies import findings, load, refusal

AS_OF, START, PURGE = date(2026, 12, 31), date(1998, 1, 1), date(2012, 7, 1)
ASSETS, LOG = (
    ["asset_id", "asset_class", "install_date", "retire_date"],
    ["asset_id", "failure_date", "outcome"],
)


def fleet(seed=0, size=1500, built=(1950, 2000), shape=3.0, scale=55.0):
    """The id, installation and failure of each asset that reached the start of the records."""
    rng = np.random.default_rng(seed)
    lives = []
    for n in range(size):
        installed = date(built[0], 1, 1) + timedelta(rng.uniform(0, 365 * (built[1] - built[0])))
        failed = installed + timedelta(365 * scale * rng.weibull(shape))
        if failed >= START:
            lives.append((f"A{n}", installed, failed if failed <= AS_OF else None))
    return lives


def register(lives, kept_from=START):
    return [
        ASSETS,
        *([name, "pole", built, end] for name, built, end in lives if not end or end >= kept_from),
    ]


def log(lives, since=START):
    return [LOG, *([name, end, "replaced"] for name, _, end in lives if end and end >= since)]


def repairs(lives, day, prefix=""):
    return [[prefix + name, day, "repaired"] for name, _, end in lives[:300] if not end]


def start_of(study):
    return study.settings.study.retirements_start


def test_orphans_date_the_purge_despite_stragglers_and_typos(tmp_path):
    lives = fleet()
    gone = sorted((life for life in lives if life[2] and life[2] < PURGE), key=lambda life: life[2])
    study = load(
        tmp_path,
        assets=register(lives, PURGE) + register(gone[10:40:10])[1:],
        failures=[
            *log(lives),
            ["typo", "2013-06-01", ""],
            ["slip", "2024-01-05", ""],
            ["old", "2001-01-01", "repaired"],
        ],
        inspections=[
            ["asset_id", "inspection_date", "score"],
            *([life[0], "1997-05-01", 1] for life in gone[50:]),
        ],
    )
    assert start_of(study) == gone[-1][2] + timedelta(1)
    assert findings(study)["register_purged"] == len(gone) - 3
    assert study.rejected.filter(kind="invalid")["value"].to_list() == ["typo", "slip"]
    assert study.rejected.filter(kind="out_of_period").height == len(gone) - 3 + 1 + len(gone[50:])
    assert not {"log_starts_late", "class_log_starts_late"} & findings(study).keys()


def test_bare_years_date_the_purge_at_a_new_year(tmp_path):
    lives = fleet()
    failures = [LOG, *([name, day.year, outcome] for name, day, outcome in log(lives)[1:])]
    study = load(
        tmp_path,
        base="[study]\nas_of = 2026-12-31",
        assets=register(lives, date(2012, 1, 1)),
        failures=failures,
    )
    assert (study.settings.study.records_start, start_of(study)) == (START, date(2012, 1, 1))


def test_a_register_of_survivors(tmp_path):
    lives = fleet()
    study = load(
        tmp_path, assets=register(lives, date.max), failures=log(lives) + repairs(lives, "2020-02-02")
    )
    assert start_of(study) == AS_OF
    assert set(study.tables["failures"]["outcome"]) == {"repaired"}


@pytest.mark.parametrize("renamed", [lambda n, day: True, lambda n, day: n % 2, lambda n, day: day < PURGE])
def test_ids_that_do_not_match_stop_the_run(tmp_path, renamed):
    lives = fleet()
    failures = [
        [f"X{row[0]}" if renamed(n, row[1]) else row[0], *row[1:]] for n, row in enumerate(log(lives)[1:])
    ]
    failures = [LOG, *failures, *repairs(lives, "2003-02-02", "X")]
    assert "too many to trust" in refusal(tmp_path, assets=register(lives), failures=failures)


def test_a_stated_date_is_used_as_it_is(tmp_path):
    lives = fleet()
    study = load(
        tmp_path,
        f"retirements_start = {PURGE}",
        assets=register(lives, PURGE),
        failures=log(lives),
        strict=True,
    )
    assert start_of(study) == PURGE
    assert "register_purged" not in findings(study)


@pytest.mark.parametrize("built", [(1950, 2000), (1970, 1971)])
def test_departures_that_begin_abruptly(tmp_path, built):
    lives = fleet(built=built)
    study = load(tmp_path, assets=register(lives, PURGE), failures=log(lives, PURGE))
    assert start_of(study) == min(row[1] for row in log(lives, PURGE)[1:])
    assert "register_purged" in findings(study)
    assert "log_starts_late" not in findings(study)


@pytest.mark.parametrize(
    ("size", "built", "scale"), [(1500, (1950, 2000), 55), (8000, (1998, 1999), 25), (3000, (2005, 2020), 20)]
)
@pytest.mark.parametrize("seed", range(3))
def test_a_whole_register_is_not_taken_for_a_purged_one(tmp_path, seed, size, built, scale):
    lives = fleet(seed, size, built, 3.5, scale)
    assert start_of(load(tmp_path, assets=register(lives), failures=log(lives))) is None


@pytest.mark.parametrize("day", [lambda n: 2020 + n % 7, lambda n: date(2020, 1, 1 + n % 9)])
def test_bare_years_and_one_storm_are_no_evidence(tmp_path, day):
    assets = [ASSETS, *([n, "pole", "1960-05-01", day(n)] for n in range(300))]
    assert start_of(load(tmp_path, assets=assets)) is None


def test_a_class_logged_late_is_no_evidence(tmp_path):
    lives = fleet()
    classes = f"asset_class,records_start\npole,{PURGE}\n"
    assert start_of(load(tmp_path, assets=register(lives, PURGE), asset_classes=classes)) is None
