"""Everything that study.toml can hold."""

from typing import Self

from pydantic import Field, model_validator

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
from rcm_core.study.settings.reliability import ReliabilitySettings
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
    reliability: ReliabilitySettings = ReliabilitySettings()
    scenarios: ScenarioSettings = ScenarioSettings()
    report: ReportSettings = ReportSettings()

    @model_validator(mode="after")
    def _costs_do_not_outrun_discounting(self) -> Self:
        if self.budget.cost_escalation > self.study.discount_rate:
            raise ValueError(
                f"budget.cost_escalation ({self.budget.cost_escalation:g}) is above study.discount_rate "
                f"({self.study.discount_rate:g}), so future costs would have no finite present value. "
                "Give the long-run rate, and put a short-term rise into the costs themselves"
            )
        return self

    @property
    def net_discount_rate(self) -> float:
        """What discounts a future cost that is stated at today's level."""
        return (self.study.discount_rate - self.budget.cost_escalation) / (1 + self.budget.cost_escalation)
