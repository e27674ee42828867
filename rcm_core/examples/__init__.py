"""The example studies, and the seeded generator of synthetic fleets."""

from collections.abc import Callable
from importlib.resources import files as package_files
from pathlib import Path

from rcm_core.errors import InputError, did_you_mean
from rcm_core.examples import distribution, generation, plan
from rcm_core.examples.example import Example
from rcm_core.examples.utility import utility
from rcm_core.study.blank import write_blank_workbook
from rcm_core.study.reading.opening import files_named

_BLANK_SETTINGS = """\
[study]
name = "Asset plan"
# as_of = 2026-12-31           # nothing dated later is used
# records_start = 1998-01-01   # failures before this date were not recorded
# currency = "CAD"
discount_rate = 0.06
"""

EXAMPLES: dict[str, Callable[[], Example]] = {
    "utility": utility,
    **plan.EXAMPLES,
    **generation.EXAMPLES,
    **distribution.EXAMPLES,
    "blank": lambda: Example(_BLANK_SETTINGS, {}),
}


def write_example(name: str, folder: Path) -> list[Path]:
    """Write an example study. A file that is there already, and differs, is never overwritten."""
    if name not in EXAMPLES:
        raise InputError(f"There is no example '{name}'. {did_you_mean(name, EXAMPLES)}")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the study.")
    files = {folder / file: text.encode() for file, text in EXAMPLES[name]().files().items()}
    workbook = folder / "inputs.xlsx"
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(
                f"{path} exists and differs from the example's. Choose another folder, or move it."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        path.write_bytes(content)
    if name == "blank" and not workbook.exists():
        write_blank_workbook(workbook)
    return [*files, *[workbook] * (name == "blank")]


def write_checklists(folder: Path) -> Path:
    """Write example checklists into a new or an existing study, unless it has a file of them."""
    path = folder / "condition_items.csv"
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the study.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if existing := files_named(folder, "condition_items"):
            raise InputError(
                f"{existing[0]} exists, and is never overwritten. Name another folder, and copy the rows that you want."
            )
        with path.open("xb") as file:
            file.write((package_files(__name__) / "data" / path.name).read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Check its folder.") from None
    return path
