"""What the first page says about one subject."""

from dataclasses import dataclass, field


@dataclass
class Answers:
    """Lists of sentences. A question with none is not shown.

    The leading subject answers each question. The others, and the terminal, give only `brief`.
    """

    subject: str
    brief: list[str] = field(default_factory=list)
    headlines: list[tuple[str, str]] = field(default_factory=list)  # a figure, and what it is
    approve: list[str] = field(default_factory=list)
    cost: list[str] = field(default_factory=list)
    risk_removed: list[str] = field(default_factory=list)
    do_nothing: list[str] = field(default_factory=list)
    trust: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # shown for every subject, and never to be missed
