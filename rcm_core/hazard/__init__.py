"""The hazard that the plan uses. The analyses need only `Hazard`; the rest of the package estimates it.

scipy's subpackages are slow to import, so they load on first use, as in `rcm_core.failure`.
"""

from rcm_core.hazard.future import Hazard, expected_failures, survive

__all__ = ["Hazard", "expected_failures", "survive"]
