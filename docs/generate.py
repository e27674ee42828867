"""Write the manual's reference pages from the declarations that the product runs on."""

from pathlib import Path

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


PAGES = {"inputs.md": inputs_page, "settings.md": settings_page, "views.md": views_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        Path(__file__).with_name(name).write_text(page(), encoding="utf-8")
