"""Drafting a study from a folder of exports."""

from rcm_core.study.exports.start import start_study

__all__ = ["start_study"]
