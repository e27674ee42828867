"""The annual flow under its first name, which a `flows` package of the user's own can hide.

This folder has no `__init__.py`, so that Python merges it with a user's `flows` folder that has none either.
"""

from rcm_flows.annual import annual_run

__all__ = ["annual_run"]
