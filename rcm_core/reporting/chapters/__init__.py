"""The chapters, in the order of the report; their sheets follow the same order in the workbook."""

from rcm_core.reporting.chapter import Chapter
from rcm_core.reporting.chapters import (
    assumptions,
    backtest,
    data_quality,
    decisions,
    distribution,
    failure_models,
    generation,
    plan,
    priorities,
    risk_maps,
    timing,
)

CHAPTERS: tuple[Chapter, ...] = (
    decisions.CHAPTER,
    priorities.CHAPTER,
    risk_maps.CHAPTER,
    *plan.CHAPTERS,
    timing.CHAPTER,
    failure_models.CHAPTER,
    backtest.CHAPTER,
    *distribution.CHAPTERS,
    *generation.CHAPTERS,
    data_quality.CHAPTER,
    assumptions.CHAPTER,
)
