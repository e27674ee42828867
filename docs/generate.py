"""Write the manual's reference pages from the declarations that the product runs on."""

import re
from pathlib import Path

from rcm_core.health import GASES
from rcm_core.health.gas_limits import BANDS, RATIOS, gas_limits
from rcm_core.stages.graph import GRAPH, STAGES, ancestors
from rcm_core.store.schema import result_tables
from rcm_core.study.reference import inputs_page, settings_page


def views_page() -> str:
    blocks = [
        "# Views",
        "<!-- Generated from the comments in sql/migrations/. Edit those, not this page. -->",
        "Each view shows the latest finished run, and has `run_id` too. Money is in the study's currency. "
        "The [input tables](inputs.md) are views as well.",
    ]
    for table in result_tables().values():
        rows = [f"| `{name}` | {text} |" for name, text in table.columns.items() if name != "run_id"]
        blocks += [f"## {table.name}", table.comment, "\n".join(["| column | meaning |", "|---|---|", *rows])]
    return "\n\n".join(blocks) + "\n"


def architecture_page() -> str:
    """The page as it is, with its diagram drawn anew."""
    lines = ["flowchart TD", *(f'    {stage.name}["{stage.title}"]' for stage in STAGES)]
    for stage in STAGES:
        nearest = set(GRAPH[stage]) - ancestors(GRAPH, GRAPH[stage])
        if nearest:
            lines.append(
                f"    {' & '.join(other.name for other in STAGES if other in nearest)} --> {stage.name}"
            )
    page = Path(__file__).with_name("architecture.md").read_text(encoding="utf-8")
    return re.sub(r"(?s)(?<=```mermaid\n).*?(?=```)", "\n".join(lines) + "\n", page)


def gas_limits_page() -> str:
    rows = [
        f"| `{test}` | {ratio} | {band and f'`{band}`'} | {' | '.join(f'{limit:,g}' for limit in limits)} |"
        for test, table in gas_limits().items()
        for ratio, by_band in zip(RATIOS, table, strict=True)
        for band, limits in zip(BANDS[test], by_band, strict=True)
    ]
    return "\n".join(
        [
            "# Built-in limits for dissolved gases\n",
            "<!-- Generated from rcm_core/health/gas_limits.py. Edit that, not this page. -->\n",
            "In ppm, and for a rate in ppm a year. They follow IEEE C57.104-2019 as public implementations give it; "
            "[the standard itself was not opened](health.md#where-the-figures-come-from).\n",
            f"| test | O₂/N₂ | band | {' | '.join(map(str.upper, GASES))} |",
            "|---" * (3 + len(GASES)) + "|",
            *rows,
            "",
        ]
    )


PAGES = {
    "methods/gas-limits.md": gas_limits_page,
    "architecture.md": architecture_page,
    "inputs.md": inputs_page,
    "settings.md": settings_page,
    "views.md": views_page,
}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (Path(__file__).parent / name).write_text(page(), encoding="utf-8")
