"""The headers that users of lifelines, SurPyval and Weibull++ give a table of lifetimes."""

from dataclasses import replace

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.reading.grid import Grid, cell
from rcm_core.study.reading.headers import best_header_row, lacking, matches
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.spelling import header_key, is_blank
from rcm_core.study.reading.vocabulary import mentions

INFINITY = r"(?i)^\+?((np\.|math\.)?inf(inity)?|∞)$"
FAILED = ("f", "failed", "failure", "fail")
WORKING = ("s", "suspended", "suspension", "survived", "c", "censored", "rightcensored")

_BOUNDS = (("lowerbound", "upperbound"), ("xl", "xr"))
_EVENTS = ("observed", "eventobserved")


def with_usual_headers(grid: Grid, job: Job) -> Job:
    """The job with a mapping for each header that cannot be mistaken. Those of the product or the user go first."""
    if job.table.name != "lifetimes":
        return job
    for at in dict.fromkeys([best_header_row(grid.head, job)[0], *range(len(grid.head))]):
        row = grid.head[at]
        found = {name: header_key(row[places[0][0]]) for name, places in matches(row, job).items()}
        spoken_for = {*found.values(), *map(header_key, job.options.ignore)}
        free = {key: n for n, text in enumerate(row) if (key := header_key(text[:200])) not in spoken_for}
        usual = _usual(free, found, grid.head[at + 1 :])
        if lacking([*found, *usual], job, is_wide=False):
            continue
        if (found | usual)["time"] in ("x", "xl"):
            _refuse_right_truncation(grid, at, free)
        if not usual:
            return job
        headers = {name: row[free[key]].strip() for name, key in usual.items()}
        read = ", ".join(f"'{header}' as {name}" for name, header in headers.items())
        codes = " In censored, 0 is a failure and 1 still working." * ("censored" in usual)
        job.note("usual_headers", 0, f"{grid.label} has headers of another program.", f"Read {read}.{codes}")
        return replace(job, options=job.options.model_copy(update={"columns": job.options.columns | headers}))
    return job


def _usual(free: dict[str, int], found: dict[str, str], below: list[list[str]]) -> dict[str, str]:
    """A letter means something only beside the others of its convention."""
    keys = {*free, *found.values()}
    ages = [lower for lower, upper in _BOUNDS if {lower, upper} <= keys]
    ages += ["x"] * ({"x", "c"} <= keys)
    ages += ["t"] * (
        "t" in keys and "x" not in keys and not ages and not keys.isdisjoint(("e", "event", *_EVENTS))
    )
    if not any(mentions(key, "age", "life") for key in free):  # beside an age, a duration may be an outage's
        ages += [key for key in ("duration", "durations") if key in keys]
    age = found.get("time", ages[0] if len(ages) == 1 else "")
    is_surpyval = age in ages and age in ("x", "xl")
    candidates = {
        "time": [age],
        "time_upper": [upper for lower, upper in _BOUNDS if lower == age],
        "entry": ["tl"] * is_surpyval,
        "count": ["weights", *["n"] * is_surpyval],
    }
    if found.keys().isdisjoint(("event", "censored")):
        states = [
            key
            for key in ("state", "status", "statefors", "fs")
            if key in free and _are_states(below, free[key])
        ]
        candidates["event"] = [*_EVENTS, *states, *["e"] * (age in ages and not is_surpyval)]
        candidates["censored"] = ["iscensored", *["c"] * is_surpyval]
    present = {name: [key for key in each if key in free] for name, each in candidates.items()}
    return {name: each[0] for name, each in present.items() if len(each) == 1 and name not in found}


def _are_states(below: list[list[str]], position: int) -> bool:
    words = {header_key(row[position]) for row in below if position < len(row)}
    return not words.isdisjoint((*FAILED, *WORKING)) and words.isdisjoint(("t", "0", "1"))


def _refuse_right_truncation(grid: Grid, header_row: int, free: dict[str, int]) -> None:
    for key in sorted(free.keys() & {"tr", "t"}):
        text = pl.col(cell(free[key]))
        limits = grid.select(header_row, [pl.col("source_row"), text.alias("text")])
        finite = limits.filter(~is_blank(pl.col("text")), ~pl.col("text").str.contains(INFINITY))
        if finite.height:
            both = " Give its lower ends in a column tl." * (key == "t")
            raise InputError(
                f"{grid.label}, row {finite['source_row'][0]}, column '{grid.head[header_row][free[key]].strip()}': "
                f"right truncation is not supported, and a fit without it would make lives look too short.{both} "
                "Remove the column only if units that outlive that age are in the file too."
            )
