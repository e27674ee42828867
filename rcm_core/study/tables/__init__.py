"""Every input table, in the order of reading: a table comes after those it refers to."""

from rcm_core.study.schema import Table
from rcm_core.study.tables import distribution, generation, plan, register

TABLES: dict[str, Table] = {
    table.name: table for table in (*register.TABLES, *plan.TABLES, *generation.TABLES, *distribution.TABLES)
}
