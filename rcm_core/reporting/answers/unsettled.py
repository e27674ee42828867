"""The assets of which it is not known whether work pays."""

from dataclasses import dataclass

from rcm_core.formatting.lists import joined
from rcm_core.formatting.numbers import counted
from rcm_core.reporting.totals import IN_DOUBT
from rcm_core.store.runs import StoredRun

# An asset in doubt can have an inspection or a routine task as its action, so the action alone would miss some.
_COUNTS = f"""
    WITH idle AS (
        SELECT CASE WHEN asset_id IN ({IN_DOUBT}) THEN 'in_doubt'
                    WHEN expected_failures_per_year IS NULL THEN 'no_model'
                    WHEN planned = 'review' OR risk_per_year IS NULL THEN 'no_costs' END AS lack
        FROM (SELECT *, coalesce(action_before_finding, action) AS planned FROM maintenance_priorities)
        WHERE planned NOT IN ('replace', 'overhaul', 'plan_replacement', 'plan_overhaul', 'defer')
    )
    SELECT count(*) FILTER (lack = 'in_doubt') AS in_doubt, count(*) FILTER (lack = 'no_model') AS no_model,
           count(*) FILTER (lack = 'no_costs') AS no_costs,
           (SELECT count(*) FROM maintenance_priorities) - count(lack) AS settled FROM idle"""


@dataclass(frozen=True)
class Unsettled:
    """Counts of those among the assets with no work planned or due, and of all the other assets."""

    in_doubt: int
    no_model: int
    no_costs: int
    settled: int

    @classmethod
    def of(cls, run: StoredRun) -> "Unsettled":
        return cls(**run.row(_COUNTS))

    @property
    def assets(self) -> int:
        return self.in_doubt + self.no_model + self.no_costs

    @property
    def words(self) -> str:
        kinds = (
            (self.in_doubt, "whose failure model or costs need review"),
            (self.no_model, "with no failure model"),
            (self.no_costs, "with costs missing"),
        )
        return joined(f"{counted(count, 'asset')} {lack}" for count, lack in kinds if count)
