"""The chapters, in the order of the report; their sheets follow the same order in the workbook."""

from rcm_core.reporting.chapter import Chapter
from rcm_core.reporting.chapters import (
    assumptions,
    backtest,
    changes,
    data_quality,
    decisions,
    distribution,
    failure_models,
    generation,
    health,
    plan,
    priorities,
    reliability,
    risk_maps,
    scenarios,
    timing,
)

CHAPTERS: tuple[Chapter, ...] = (
    decisions.CHAPTER,
    plan.JOBS,
    priorities.CHAPTER,
    risk_maps.CHAPTER,
    health.CHAPTER,
    *plan.ANALYSES,
    timing.CHAPTER,
    failure_models.CHAPTER,
    backtest.CHAPTER,
    *distribution.CHAPTERS,
    reliability.CHAPTER,
    *generation.CHAPTERS,
    changes.CHAPTER,
    scenarios.CHAPTER,
    data_quality.CHAPTER,
    assumptions.CHAPTER,
)
