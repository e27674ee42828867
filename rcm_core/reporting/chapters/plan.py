"""Chapters of the plan analyses."""

from rcm_core.reporting.chapters import plan_budget, plan_classes, plan_overhauls

CHAPTERS = (plan_budget.CHAPTER, plan_overhauls.CHAPTER, plan_classes.CHAPTER)
