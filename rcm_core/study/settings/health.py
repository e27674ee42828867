"""Settings of the health index and of oil tests."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from rcm_core.study.settings.section import Section


class HealthSettings(Section):
    """The health index, and oil tests."""

    bands: dict[str, Annotated[float, Field(ge=0, le=100)]] = Field(
        default={"very good": 85, "good": 70, "fair": 50, "poor": 30, "very poor": 0},
        min_length=2,
        max_length=8,
    )
    """Each band's name, and the lowest health index in it. One must start at 0."""
    weights: Literal["stated", "fitted"] = "stated"
    """With "fitted", a class takes the weights fitted to its failures, if they predict better out of sample."""
    acetylene_noise_ppm: float = Field(default=1.0, ge=0)
    """A rise in acetylene of at most this much is put down to the laboratory. Make it at least the detection limit."""

    @field_validator("bands")
    @classmethod
    def _cover_every_index(cls, bands: dict[str, float]) -> dict[str, float]:
        if len(set(bands.values())) < len(bands) or min(bands.values()):
            raise ValueError("each band must start at another index, and one of them at 0")
        return dict(sorted(bands.items(), key=lambda band: -band[1]))
