"""Settings that say how the input files are read."""

from rcm_core.study.settings.section import Section


class InputSettings(Section):
    """How one table is read, for files that do not use the product's names or forms."""


class ScoreSettings(Section):
    """The scale of the inspection scores."""


class QualitySettings(Section):
    """When the data is too poor to go on."""
