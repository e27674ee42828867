"""The manual's commands and code run, its links lead somewhere, and its generated pages are current."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

from docs.generate import PAGES
from rcm_core.resources import SQL
from rcm_core.study.load import settings_from

ROOT = Path(__file__).parents[1]
MANUAL = {
    str(path.relative_to(ROOT)): path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}

# A fenced block, with the file name that may stand alone on the line before it.
BLOCK = re.compile(r"^(?:`([^`\n]+)`\n\n)?```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page, *languages):
    return [
        block for block in BLOCK.findall(MANUAL[page].read_text(encoding="utf-8")) if block[1] in languages
    ]


# A named Python file needs a server: tests/flows/test_own_flows.py runs it.
@pytest.mark.parametrize("page", [page for page in MANUAL if blocks(page, "console")])
def test_a_pages_commands_and_code_run(page, rcm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for file, language, text in blocks(page, "console", "python", "csv", "toml"):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            with Path(file).open("w" if language == "csv" else "a", encoding="utf-8") as opened:
                opened.write(text)
        elif language == "python":
            exec(compile(text, page, "exec"), {})
        elif language == "console":
            for command in re.findall(r"^\$ rcm (.+)", text, re.MULTILINE):
                result = rcm(*shlex.split(command, comments=True))
                assert result.status == 0, f"{command}\n{result.err}"
                assert result.out.strip(), command


@pytest.mark.parametrize("page", [page for page in MANUAL if blocks(page, "toml")])
def test_a_pages_settings_are_valid(page):
    for _, _, text in blocks(page, "toml"):
        given = tomllib.loads(text)
        assert settings_from(given, page).model_fields_set == set(given)


def test_no_code_in_the_manual_is_left_unrun():
    unnamed = [page for page in MANUAL if any(not file for file, _, _ in blocks(page, "python"))]
    assert [page for page in unnamed if not blocks(page, "console")] == []


def test_links_lead_to_files():
    links = [
        path.parent / target
        for path in MANUAL.values()
        for target in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"#]+)', path.read_text(encoding="utf-8"))
    ]
    assert len(links) > 30
    assert [link for link in links if not link.exists()] == []


@pytest.mark.parametrize("name", PAGES)
def test_generated_pages_are_current(name):
    assert MANUAL[f"docs/{name}"].read_text(encoding="utf-8") == PAGES[name](), "run: make docs"


def test_every_ready_made_query_is_listed_with_its_question():
    page = MANUAL["docs/sql.md"].read_text(encoding="utf-8")
    for query in (SQL / "queries").glob("*.sql"):
        question = query.read_text().splitlines()[0].strip("/* ")
        assert f"| `{query.stem}` | {question} |" in page
