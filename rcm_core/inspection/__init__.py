"""How often to inspect."""

from rcm_core.inspection.interval import DefectModel

__all__ = ["DefectModel"]
