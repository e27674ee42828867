"""Input tables of the generation analysis."""

from rcm_core.study.schema import Table

TABLES: tuple[Table, ...] = ()
