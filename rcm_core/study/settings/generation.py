"""Settings of generator outage scheduling."""

from rcm_core.study.settings.section import Section


class GenerationSettings(Section):
    """Generator outage scheduling."""
