"""Tables and settings as the reading layer gives them, for tests that call a stage directly."""

import polars as pl

from rcm_core.examples.fleet import AS_OF, RECORDS_START
from rcm_core.stages.health.stage import STAGE as HEALTH
from rcm_core.study.settings import Settings
from rcm_core.study.tables import TABLES


def settings_with(**sections):
    return Settings.model_validate({"study": {"as_of": AS_OF, "records_start": RECORDS_START}} | sections)


SETTINGS = settings_with()


def _whole(table, frame):
    defaults = {column.name: column.default for column in table.columns}

    def column(name, dtype):
        given = pl.col(name) if name in frame else pl.lit(None)
        given = (
            given.str.to_date()
            if dtype == pl.Date and frame.schema.get(name) == pl.String
            else given.cast(dtype)
        )
        return (given if defaults.get(name) is None else given.fill_null(defaults[name])).alias(name)

    return frame.with_columns(column(*declared) for declared in table.schema.items()).select(
        list(table.schema)
    )


def as_read(tables):
    """With the scores that the failure models take from the inspections."""
    tables = {name: _whole(TABLES[name], frame) for name, frame in tables.items()}
    return (
        tables
        if HEALTH.lacks(tables, SETTINGS)
        else tables | {"scores": HEALTH.run(tables, SETTINGS)["scores"]}
    )
