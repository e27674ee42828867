"""An example study, before it is written to a folder."""

from dataclasses import dataclass

import polars as pl


@dataclass(frozen=True)
class Example:
    settings: str  # the text of study.toml
    tables: dict[str, pl.DataFrame]

    def extended(self, settings: str = "", **tables: pl.DataFrame) -> "Example":
        """With more sections of settings, and these tables added or replaced."""
        text = "\n\n".join(filter(None, (self.settings.strip(), settings.strip())))
        return Example(text + "\n", self.tables | tables)

    def files(self) -> dict[str, str]:
        return {"study.toml": self.settings} | {
            f"{name}.csv": t.write_csv() for name, t in self.tables.items()
        }
