"""Everything that study.toml can hold."""

from pydantic import Field

from rcm_core.study.settings.assets import (
    BacktestSettings,
    ConsequenceSettings,
    FailureSettings,
    InspectionSettings,
    ReplacementSettings,
    StudySettings,
)
from rcm_core.study.settings.distribution import DistributionSettings
from rcm_core.study.settings.generation import GenerationSettings
from rcm_core.study.settings.health import HealthSettings
from rcm_core.study.settings.inputs import Mappings, QualitySettings, ScoreSettings
from rcm_core.study.settings.plan import BudgetSettings, RcmrSettings
from rcm_core.study.settings.report import ReportSettings
from rcm_core.study.settings.scenarios import ScenarioSettings
from rcm_core.study.settings.section import Section


class Settings(Section):
    study: StudySettings = Field(default_factory=StudySettings)
    inputs: dict[str, Mappings] = {}
    scores: ScoreSettings = ScoreSettings()
    quality: QualitySettings = QualitySettings()
    health: HealthSettings = HealthSettings()
    failure: FailureSettings = FailureSettings()
    backtest: BacktestSettings = BacktestSettings()
    consequence: ConsequenceSettings = ConsequenceSettings()
    replacement: ReplacementSettings = ReplacementSettings()
    inspection: InspectionSettings = InspectionSettings()
    rcmr: RcmrSettings = RcmrSettings()
    budget: BudgetSettings = BudgetSettings()
    generation: GenerationSettings = GenerationSettings()
    distribution: DistributionSettings = DistributionSettings()
    scenarios: ScenarioSettings = ScenarioSettings()
    report: ReportSettings = ReportSettings()
