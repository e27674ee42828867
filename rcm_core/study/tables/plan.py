"""Inputs of overhaul decisions, RCM classes and the budgeted plan."""

from rcm_core.study.schema import Column, Table

# Stated for a class, and overridden for one asset in the register.
PARAMETERS: tuple[Column, ...] = ()

TABLES: tuple[Table, ...] = ()
