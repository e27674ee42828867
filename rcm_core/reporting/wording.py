"""Names as the reader should see them."""


def label(name: str | None) -> str:
    """ "run_to_failure" as "Run to failure"."""
    words = (name or "").replace("_", " ")
    return words[:1].upper() + words[1:]


def shortened(text: str | None, length: int = 40) -> str:
    """A user's long text with its middle left out, since names often differ only at the end."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text or "").split())
    tail = length // 3
    return text if len(text) <= length else f"{text[: length - tail - 1]}…{text[-tail:]}"
