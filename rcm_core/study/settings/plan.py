"""Settings of overhaul decisions and the budgeted plan."""

from rcm_core.study.settings.section import Section


class RcmrSettings(Section):
    """Overhaul or replace."""


class BudgetSettings(Section):
    """The budgeted plan."""
