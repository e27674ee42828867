"""Input tables of the distribution analysis."""

from rcm_core.study.schema import Table

TABLES: tuple[Table, ...] = ()
