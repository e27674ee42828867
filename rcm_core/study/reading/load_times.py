"""The headers and time cells of load files as system operators publish them."""

import re
from dataclasses import replace

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.reading.grid import Grid
from rcm_core.study.reading.headers import best_header_row, matches
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.several import DATE_PARTS, text_of
from rcm_core.study.reading.spelling import header_key
from rcm_core.study.tables.generation import POWERS

_TIME_HEADER = re.compile(
    r"h[eb]|(hour|hr|interval|period)(end|ending|beginning|start|starting)|(hour|hr)|time|mtu"
    r"|(settlement|trading)?period"
)
_HOUR_HEADER = re.compile(r"(?:h|he|hr|hour)?(\d\d?)(?:00)?")
_REMARK = r"\s*[(（\[][^)）\]]*[)）\]]"
_ENERGY = r"(?i)[kmg]wh(?![a-z])"
_DAY = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
# Each pattern with what replaces it. Without spaces round its dash, a bare time could be an offset from UTC.
_REWRITINGS = (
    (rf"^(.*\d){_REMARK}", "${1}"),
    (rf"^(.*\d:\d\d.*?)(?:{_REMARK})?(?:\s+(?:[-–—]|to)\s+\d.*|\s*[-–—/]\s*{_DAY}[ T].*)$", "${1}"),
    (r"\s*\*$", ""),
    (rf"(?i)^({_DAY}),? +(?:HE ?)?(\d\d?)$", "${1} ${2}:00"),
)


def with_operators_headers(grid: Grid, job: Job) -> Job:
    """The job with a mapping for the time, where a header cannot be mistaken. Those of the user go first."""
    row = grid.head[best_header_row(grid.head, job)[0]]
    found = matches(row, job)
    numbers = {int(hour[1]) for text in row if (hour := _HOUR_HEADER.fullmatch(header_key(text[:200])))}
    if "load_mw" not in found and numbers >= set(range(1, 24)):
        raise InputError(
            f"{grid.label} has a column for each hour. Unpivot it, so that each row has date, hour and load_mw."
        )
    if "timestamp" in found:
        return job
    taken = {at for places in found.values() for positions in places for at in positions}
    ignored = set(map(header_key, job.options.ignore))
    free = {
        header_key(re.sub(_REMARK, "", text[:200])): text.strip()
        for at, text in enumerate(row)
        if at not in taken and header_key(text[:200]) not in ignored
    }
    usual: dict[str, tuple[str, ...]] = {}
    if "date" not in found and free.keys() >= set(DATE_PARTS):
        usual["date"] = tuple(free[key] for key in DATE_PARTS)
    times = [header for key, header in free.items() if _TIME_HEADER.fullmatch(key)]
    if len(times) == 1 and "hour" not in found:
        usual["hour" if "date" in found or usual else "timestamp"] = (times[0],)
    if not usual:
        return job
    read = " and ".join(f"{', '.join(map(repr, headers))} as {name}" for name, headers in usual.items())
    job.note("usual_headers", 0, f"{grid.label} has other headers for the time.", f"Read {read}.")
    return replace(job, options=job.options.model_copy(update={"columns": usual | job.options.columns}))


def with_plain_times(
    frame: pl.DataFrame, headers: dict[str, list[str]], label: str, job: Job
) -> pl.DataFrame:
    """Each time as one moment, the start of a range; and `load_unit` filled in where the header gives MWh."""
    for name in headers.keys() & {"date", "timestamp"}:
        text = pl.col(text_of(name))
        for pattern, plain in _REWRITINGS:
            text = text.str.replace(pattern, plain)
        frame = frame.with_columns(text)
    if "load_unit" in headers or "load_unit" in job.options.defaults:
        return frame
    powers = [header for name in POWERS for header in headers.get(name, ())]
    energy = [header for header in powers if re.search(_ENERGY, header)]
    if not energy:
        return frame
    if len(energy) < len(powers):
        raise InputError(
            f"{label}: '{energy[0][:60]}' is energy, but '{next(h for h in powers if h not in energy)[:60]}' "
            "does not say so. Give all in one unit and head them alike. If each row is an hour, MW and MWh are "
            f"the same: {job.advise('defaults.load_unit', 'MW')}."
        )
    return frame.with_columns(pl.lit("MWh").alias(text_of("load_unit")))
