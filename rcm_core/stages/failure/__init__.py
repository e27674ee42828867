"""The failure models, and their back-test."""

from rcm_core.stages.failure.backtest import STAGE as BACKTEST
from rcm_core.stages.failure.stage import STAGE as MODELS

STAGES = (MODELS, BACKTEST)
