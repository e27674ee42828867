"""Reliability as an outage log shows it, and the scaling of a feeder model to it."""

from rcm_core.reliability.coverage import Coverage, coverage
from rcm_core.reliability.major_events import MajorEvents, classify_days, major_event_threshold
from rcm_core.reliability.scaling import Observed, Predicted, Scaling, scale_to_log

__all__ = [
    "Coverage",
    "MajorEvents",
    "Observed",
    "Predicted",
    "Scaling",
    "classify_days",
    "coverage",
    "major_event_threshold",
    "scale_to_log",
]
