"""What-if cases: a run made again with other settings, and which of its decisions hold."""

from rcm_core.scenarios.run import run_scenarios

__all__ = ["run_scenarios"]
