"""The ways in which a date is written, taken apart but not yet interpreted."""

from datetime import date

import polars as pl

# English, French, German, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january janvier januar janner enero gennaio janeiro januari",
    "february fevrier februar febrero febbraio fevereiro februari",
    "march mars marz mrz marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: str(number)
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}

_OFFSET = r"(?:z|utc|gmt)?\s*(?:[+-]\d\d?(?::?\d\d)?)?|[a-z]{1,3}t"
_CLOCK = (
    r"^(?<day>.*?[^:])(?:t|,? +|:)(?<hours>\d\d?)[:.](?<minutes>\d\d)(?:[:.](?<seconds>\d\d(?:[.,]\d+)?))?"
    rf"\s*(?<half>[ap]\.?m\.?)?\s*(?<offset>{_OFFSET})$"
)
_WEEKDAY = r"^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\.?,? +"
_GAP = r"(?:[ ./,-]+| de )"
_YEAR = r"\d{4}|\d\d"

# The first that fits is taken. In all but "numeric", a is the year, b the month and c the day.
_FORMS = (
    ("blank", r"^(?<a>0+(?:[-/.]0+){0,2}|9999|9{8}|0?1[-/.]0?0[-/.]1900|0?0[-/.]0?1[-/.]1900|1900-01-00)$"),
    ("full", r"^(?<a>\d{4})[-/.年] ?(?<b>\d\d?)[-/.月] ?(?<c>\d\d?)(?:日|\.|z|[+-]\d\d:\d\d)?$"),
    ("full", r"^(?<a>\d{4})(?<b>\d\d)(?<c>\d\d)(?:[.,]0+|t?\d{6}z?)?$"),
    ("numeric", rf"^(?<a>\d\d?)[-/.] ?(?<b>\d\d?)[-/.] ?(?<c>{_YEAR})$"),
    ("year", r"^(?<a>1[89]\d\d|2[01]\d\d)(?:[.,]0+)?$"),
    ("full", rf"^(?<c>\d\d?)(?:st|nd|rd|th|er)?{_GAP}?(?<b>[a-z]+){_GAP}?(?<a>{_YEAR})$"),
    ("full", rf"^(?<b>[a-z]+){_GAP}(?<c>\d\d?)(?:st|nd|rd|th)?{_GAP}(?<a>{_YEAR})$"),
    ("full", rf"^(?<a>\d{{4}}){_GAP}(?<b>[a-z]+){_GAP}(?<c>\d\d?)$"),
    ("month", r"^(?<a>\d{4})[-/](?<b>\d\d?)$"),
    ("month", rf"^(?<b>\d\d?|[a-z]+){_GAP}(?<a>\d{{4}})$"),
)
_SERIAL_EPOCH, _EPOCH_1904 = date(1899, 12, 30), date(1904, 1, 1)
_LAST_SERIAL = 2_958_465  # 9999-12-31
_FIELDS = ("text", "form", "a", "b", "c", "short_year", "clock", "offset")


def calendar_day(year: pl.Expr, month: pl.Expr, day: pl.Expr) -> pl.Expr:
    """The date, or null where the calendar has none."""
    return pl.format("{}-{}-{}", year, month, day).str.to_date("%Y-%m-%d", strict=False)


def split_dates(texts: pl.Series) -> pl.DataFrame:
    """For each text that looks like a date: its form, three numbers, time of day and offset."""
    rest = _split_clock(texts)
    found = []
    for form, pattern in _FORMS:
        fits = rest["day"].str.contains(pattern)
        if not fits.any():
            continue
        firsts = {"b": pl.lit("1"), "c": pl.lit("1")}
        parts = rest.filter(fits).with_columns(pl.col("day").str.extract_groups(pattern).struct.unnest())
        parts = parts.with_columns(**{name: one for name, one in firsts.items() if name not in parts})
        parts = parts.with_columns(
            pl.col("a", "c").cast(pl.Int32, strict=False),
            b=pl.col("b").replace(_MONTHS).cast(pl.Int32, strict=False),
            form=pl.lit(form),
            short_year=(pl.col("c" if form == "numeric" else "a").str.len_chars() == 2) & (form != "blank"),
        )
        found.append(parts.select(_FIELDS))
        rest = rest.filter(~fits)
        if rest.is_empty():
            return pl.concat(found)
    return pl.concat([*found, _serials(rest)])


def counted_from_1904(texts: pl.Series) -> pl.Series:
    """The texts with each day number written as its date, where day 0 is 1 January 1904."""
    forms = split_dates(texts.drop_nulls().unique())
    day = calendar_day(pl.col("a"), pl.col("b"), pl.col("c"))
    # Its day 0 is how such a workbook shows a 0 in a cell for dates.
    is_zero = (pl.col("form") == "full") & (day == _EPOCH_1904)
    moment = day.cast(pl.Datetime("us")) + (_EPOCH_1904 - _SERIAL_EPOCH) + pl.col("clock")
    written = pl.when(is_zero).then(pl.lit("0")).otherwise(moment.dt.to_string("%Y-%m-%d %H:%M:%S"))
    forms = forms.filter(is_zero | ((pl.col("form") == "serial") & (pl.col("a") > 1900))).with_columns(
        written=written
    )
    return texts.replace(forms["text"], forms["written"])


def _whole_seconds(seconds: pl.Expr) -> pl.Expr:
    """Adding 1/24 down a spreadsheet's column drifts, and 23:59:59.999 must be midnight."""
    return pl.duration(seconds=seconds.round().cast(pl.Int64, strict=False), time_unit="us")


def _split_clock(texts: pl.Series) -> pl.DataFrame:
    plain = pl.col("text").str.normalize("NFKD").str.to_lowercase().str.replace_all(r"\p{M}|^'", "")
    plain = plain.str.replace_all(r"\s+", " ").str.replace(_WEEKDAY, "")
    frame = texts.to_frame("text").with_columns(plain=plain)
    frame = frame.with_columns(pl.col("plain").str.extract_groups(_CLOCK).struct.unnest())
    hours, minutes, seconds = (
        pl.col(name).fill_null("0").str.replace(",", ".").cast(pl.Float64, strict=False)
        for name in ("hours", "minutes", "seconds")
    )
    half = pl.col("half").str.head(1)
    hours = pl.when(half.is_null()).then(hours).otherwise(hours % 12 + 12 * (half == "p"))
    total = hours * 3600 + minutes * 60 + seconds
    clock = _whole_seconds(total)
    return frame.select(
        "text",
        day=pl.coalesce("day", "plain"),
        clock=pl.when(total <= 86_400, minutes < 60, seconds < 61).then(clock),
        offset=pl.when(pl.col("offset") != "").then("offset"),
    )


def _serials(rest: pl.DataFrame) -> pl.DataFrame:
    """Excel's day numbers. A small number is a date of before 1927 only among larger ones."""
    number = pl.col("day").str.replace(",", ".").cast(pl.Float64, strict=False)
    numbers = rest.filter(pl.col("day").str.contains(r"^[0-9]+([.,][0-9]+)?$")).with_columns(number=number)
    number = pl.col("number")
    among_serials = number.is_between(10_000, 99_999).any() & ((number > 366) | (number == 1) | (number == 2))
    numbers = numbers.filter(among_serials | (number >= 10_000), number <= _LAST_SERIAL)
    day = pl.lit(_SERIAL_EPOCH) + pl.duration(days=number.floor().cast(pl.Int64))
    return numbers.with_columns(
        form=pl.lit("serial"),
        a=day.dt.year().cast(pl.Int32),
        b=day.dt.month().cast(pl.Int32),
        c=day.dt.day().cast(pl.Int32),
        short_year=False,
        clock=_whole_seconds(number % 1 * 86_400),
    ).select(_FIELDS)
