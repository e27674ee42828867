"""Every input table, in the order of reading: a table comes after those it refers to."""

from rcm_core.study.schema import Table
from rcm_core.study.tables import distribution, generation, health, plan, register, reliability, steering

TABLES: dict[str, Table] = {
    table.name: table
    for area in (register, health, plan, steering, generation, distribution, reliability)
    for table in area.TABLES
}
