"""The three-state model of inspection: normal → minor defect → major failure."""

from dataclasses import dataclass

import numpy as np

from rcm_core.numerics.arrays import FloatArray, Floats, floats


@dataclass(frozen=True)
class DefectModel:
    """Inspecting every T years corrects a defect at the rate μ₁ = 1/(defect_repair_years + T/2)."""

    defect_rate: Floats  # λ₁, per year
    failure_rate: Floats  # λ₂, per year with a defect
    defect_repair_years: Floats
    failure_repair_years: Floats
    inspection_cost: Floats
    defect_repair_cost: Floats
    failure_cost: Floats  # the repair and the outage

    @property
    def _leaving(self) -> Floats:
        return self.failure_rate + self.defect_rate * (1 + self.failure_rate * self.failure_repair_years)

    def cost_per_year(self, interval_years: Floats) -> FloatArray:
        """Ci/T + P₁·μ₁·Cr₁ + P₂·μ₂·(Cr₂ + Co) in the steady state; an interval of inf is no inspection."""
        with np.errstate(divide="ignore", invalid="ignore"):
            wait = self.defect_repair_years + floats(interval_years) / 2  # 1/μ₁
            corrected = 1 / (1 + self._leaving * wait)
            failed = self.failure_rate * (1 - corrected) / self._leaving
            inspecting = np.where(
                floats(self.inspection_cost) > 0, self.inspection_cost / floats(interval_years), 0
            )
        return floats(
            inspecting + self.defect_rate * (corrected * self.defect_repair_cost + failed * self.failure_cost)
        )

    def best_interval(self, shortest_years: Floats = 0.0, longest_years: Floats = np.inf) -> FloatArray:
        """The cheapest interval within the limits; inf where inspecting never pays and no rule demands it.

        The cost's derivative vanishes where gain·T² = Ci·(1 + c·Tr₁ + c·T/2)², with c = λ₁ + λ₂ + λ₁λ₂Tr₂.
        """
        leaving, price = self._leaving, np.sqrt(self.inspection_cost)
        gain = (
            self.defect_rate * (self.failure_rate * self.failure_cost - leaving * self.defect_repair_cost) / 2
        )
        margin = np.sqrt(np.maximum(gain, 0)) - leaving * price / 2
        with np.errstate(divide="ignore", invalid="ignore"):
            best = np.where(margin > 0, price * (1 + leaving * self.defect_repair_years) / margin, np.inf)
        return floats(np.clip(best, shortest_years, longest_years))
