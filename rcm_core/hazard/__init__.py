"""The hazard that the plan uses. The analyses need only `Hazard`; the rest of the package estimates it."""

from rcm_core.hazard.future import Hazard, expected_failures, survive

__all__ = ["Hazard", "expected_failures", "survive"]
