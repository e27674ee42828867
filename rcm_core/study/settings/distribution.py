"""Settings of the feeder analyses."""

from rcm_core.study.settings.section import Section


class DistributionSettings(Section):
    """Feeder reliability and maintenance policy."""
