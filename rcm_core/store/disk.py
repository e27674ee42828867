"""Writes that outlast a power cut."""

import os
from pathlib import Path


def flush(path: Path) -> None:
    """Wait until the disk has this file, or this folder's list of files."""
    if path.is_dir() and os.name == "nt":
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_whole(path: Path, text: str) -> None:
    """A reader finds the old text or the new, never a part."""
    draft = path.with_name(f"{path.name}.new")
    draft.write_text(text, encoding="utf-8")
    flush(draft)
    draft.replace(path)
