"""Which column identifies an asset in the register, and which names it in the other sheets."""

from collections.abc import Collection

import polars as pl

from rcm_core.study.exports.fields import Field
from rcm_core.study.exports.sheets import Sheet
from rcm_core.study.reading.spelling import header_key
from rcm_core.study.reading.vocabulary import Match

# A log also names assets that have left the register, and a register may cover only some classes.
LEAST_JOINED = 0.2
_NEARLY_UNIQUE = 0.9


def joined(fields: list[Field]) -> pl.Series:
    return pl.select(pl.concat_str([pl.lit(field.keys) for field in fields], separator="/")).to_series()


def share_in(keys: pl.Series, known: pl.Series) -> float:
    return int(keys.drop_nulls().is_in(known.drop_nulls().implode()).sum()) / max(keys.count(), 1)


def reference(sheet: Sheet, known: pl.Series, headers: list[str]) -> tuple[Field, float] | None:
    """The field that names known assets, and the share of it that does.

    Numbers join by chance, as row numbers do, so a column of them also needs a header that names an asset.
    """
    same = {header_key(header) for header in headers}
    found = []
    for field in sheet.fields:
        is_same = header_key(field.header) in same and not field.mentions("row")
        level = Match.SURE if is_same else field.match("asset_id")
        if field.is_counter and field.match("asset_id") < Match.SURE and field.filled != known.count():
            continue
        if level >= Match.LIKELY or not field.is_numbers:
            share = share_in(field.keys, known)
            if share >= (LEAST_JOINED if level >= Match.LIKELY else 0.5):
                found.append((level, share, field))
    if not found:
        return None
    _, share, field = max(found, key=lambda entry: (entry[0] >= Match.SURE, entry[1]))
    return field, share


def site_of(sheet: Sheet, headers: Collection[str] = ()) -> Field | None:
    """The column within which ids may recur: one with any of these headers, or else the site."""
    same = [field for field in sheet.fields if header_key(field.header) in map(header_key, headers)]
    return next(iter(same or sheet.matching("site", Match.SURE)), None)


def _is_unique(key: list[Field]) -> bool:
    return joined(key).drop_nulls().n_unique() >= _NEARLY_UNIQUE * key[-1].filled


def key_candidates(sheet: Sheet, others: list[Sheet]) -> list[tuple[tuple[bool, Match], list[Field]]]:
    """The sheet's possible keys, best first: by whether other sheets refer to them, and then by their header."""
    site, found = site_of(sheet), []
    for position, field in enumerate(sheet.fields):
        level = field.match("asset_id")
        is_row = field.mentions("row", "serial")
        if field.filled < sheet.rows / 2 or not (
            level or is_row or position == 0 or field.mentions("id", "place")
        ):
            continue
        key = [field]
        is_repeated = site and field is not site and joined([site, field]).n_unique() > field.keys.n_unique()
        if site and is_repeated and level >= Match.LIKELY:
            key = [site, field]
        if level >= Match.LIKELY and not _is_unique(key):
            # Poles are numbered within a map section or a line, which is the column before.
            before = [each for each in sheet.fields[:position][-1:] if each.distinct < each.filled / 3]
            key = [*(each for each in before if not each.is_dates), field]
        if not _is_unique(key) or (not level and field.is_dates):
            continue
        is_named = any(reference(other, field.keys, [field.header]) for other in others if other is not sheet)
        # Row numbers overlap with any other small ids.
        is_code = field.texts.str.contains(r"\p{L}{3} \p{L}{3}").sum() < field.filled / 2
        rank = (
            is_named and not (is_row and field.is_numbers),
            level if is_code else min(level, Match.POSSIBLE),
        )
        found.append((rank, not is_row, key))
    return [(rank, key) for rank, _, key in sorted(found, key=lambda entry: entry[:2], reverse=True)]
