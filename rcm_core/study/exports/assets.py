"""The mapping of one sheet of the register: ages, retirements and details."""

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.formatting.numbers import counted
from rcm_core.study.exports import terms
from rcm_core.study.exports.classes import says_status
from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.lines import key, string, strings
from rcm_core.study.reading.vocabulary import Match, meaning_of
from rcm_core.study.tables.parameters import PARAMETERS
from rcm_core.study.tables.register import ASSETS


def take_age(draft: Draft) -> None:
    found = draft.free("install_date")
    ages = [field for field in draft.free("age_years") if field.is_within(0, 200)]
    ages = [field for field in ages if not field.other_unit(draft.column("age_years"))]
    sure = [field for field in found if field.match("install_date") == Match.SURE]
    if found and (sure or not ages):
        first, *rest = sorted(
            sure or found, key=lambda field: (field.mentions("year") and field.is_years, -field.filled)
        )
        if not sure:
            draft.ask(f"'{first.header}' is taken as the date of entering service. Is that right?")
        fills = [
            field for field in rest if sure and (first.dates.is_null() & field.dates.is_not_null()).any()
        ]
        draft.take("install_date", [first, *fills], "the first that is filled counts" * bool(fills))
        for field in (field for field in found if field not in draft.settled):
            if gaps := int((draft.dates("install_date").is_null() & field.dates.is_not_null()).sum()):
                draft.ask(f"Should '{field.header}' date the {counted(gaps, 'asset')} with no install date?")
                headers = [each.header for each in (first, *fills, field)]
                draft.put("columns.install_date", strings(headers), "in place of the line above", is_on=False)
        draft.settled.update(found)
    if ages:
        draft.take("age_years", ages[:1], "as at as_of")
    if not found and not ages:
        draft.ask(
            "No header names an install date or an age, and one of them is needed. Which column has it?"
        )
        draft.offer("install_date", [field for field in draft.sheet.fields if field.is_dates])


def leave_out_strays(draft: Draft) -> None:
    """Titles, a second header and notes, above the first asset or below the last."""
    ids = draft.columns["asset_id"][-1]
    ages = draft.columns.get("age_years", [])
    is_dated = draft.dates("install_date").is_not_null() | (ages[0].numbers.is_not_null() if ages else False)
    is_outside = (is_dated.cum_sum() == 0) | (is_dated.cum_sum(reverse=True) == 0)
    inner = ids.texts.filter(~is_outside)
    if inner.str.contains(r"\d").sum() < 0.9 * max(len(inner), 1):
        return
    is_wordy = ~ids.texts.str.contains(r"\d") | (
        ids.texts.str.len_chars() > (inner.str.len_chars() * 3).max()
    )
    cells = pl.select(
        pl.sum_horizontal(field.texts.is_not_null() for field in draft.sheet.fields)
    ).to_series()
    has_words_for_a_date = pl.select(
        pl.any_horizontal(
            False, *(f.texts.is_not_null() for f in [*draft.columns.get("install_date", []), *ages])
        )
    ).to_series()
    is_note = has_words_for_a_date | (cells <= max(1, len(draft.sheet.fields) // 5))
    is_stray = is_outside & is_note & is_wordy.fill_null(not inner.has_nulls())
    if strays := ids.texts.filter(is_stray).fill_null("").unique(maintain_order=True).to_list():
        draft.put_list(key("exclude", ids.header), [(text, "a title or a note", True) for text in strays])
        draft.kept &= ~is_stray


def take_retirement(draft: Draft) -> None:
    draft.take_optional("retire_date")
    statuses = [field for field in draft.free("status", Match.POSSIBLE) if field.is_words]
    known = [field for field in statuses if field.share_meaning(terms.status_of)]
    others = (field for field in draft.sheet.fields if field not in draft.settled and field.distinct > 1)
    known = known or [field for field in others if field.share_meaning(terms.status_of) > 0.9]
    known.sort(key=lambda field: "retired" not in map(terms.status_of, field.counts))
    found = known or [field for field in statuses if field.match("status") == Match.SURE]
    if found:
        status = found[0]
        draft.take("status", [status])
        if spares := [text for text in status.among(draft.kept).counts if terms.is_not_in_the_field(text)]:
            draft.ask(f"Are the assets marked {quoted(spares)} in the field? If not, exclude them.")
            draft.put(key("exclude", status.header), strings(spares), is_on=False)
        draft.list_values("status", terms.status_of, "They are in service until you say.")
        draft.take_optional("status_date")
        _date_retirements(draft)
    elif says_status(draft.sheet) == "retired":
        draft.put("defaults.status", string("retired"), "as the sheet's name says")
    draft.settled.update(statuses)
    draft.take_optional("retire_reason")
    reasons = [field for field in draft.sheet.fields if meaning_of(field.header).concepts == {"reason"}]
    if reasons and "retire_date" in draft.columns and "retire_reason" not in draft.columns:
        draft.take("retire_reason", reasons[:1])
    if "retire_reason" in draft.columns:
        draft.list_values("retire_reason", terms.retire_reason_of, "It is blank until you say.")


def has_retired_status(draft: Draft) -> pl.Series:
    (status,) = draft.columns["status"]
    words = [text for text in status.texts.drop_nulls().unique() if terms.status_of(text) == "retired"]
    return status.texts.is_in(pl.Series(words, dtype=pl.String).implode()).fill_null(False)


def _date_retirements(draft: Draft) -> None:
    """A date that the retired assets have, and hardly any other, is the date of their retirement."""
    is_retired = has_retired_status(draft)
    if draft.columns.keys() & {"retire_date", "status_date"}:
        return
    dated = [field for field in draft.sheet.fields if field not in draft.settled and field.is_dates]
    if not is_retired.any():
        if not all(map(terms.status_of, draft.columns["status"][0].counts)):
            changed = [field for field in dated if field.mentions("change")]
            draft.offer("status_date", changed, "if any is retired, and this is when")
        return
    dated = [field for field in dated if field.dates.filter(is_retired).count() > is_retired.sum() / 2]
    own = [field for field in dated if field.dates.filter(is_retired).count() > 0.9 * field.dates.count()]
    if len(own) == 1:
        draft.take("status_date", own, "only retired assets have it")
    else:
        count = counted(int(is_retired.sum()), "retired asset")
        draft.ask(f"No header says when the {count} left service, so their lives are unknown. Does a column?")
        draft.offer("status_date", dated)


def take_details(draft: Draft) -> None:
    lengths = draft.free("length_km")
    # In Spanish, "Longitud" is both a length and a longitude.
    either = [
        field for field in draft.free("longitude") if not draft.free("latitude") and field not in lengths
    ]
    for field in (lengths + either)[:1]:
        given = [field.other_unit(draft.column(name)) for name in ("length_m", "length_km")]
        if any(given) and len(lengths + either) == 1:
            draft.take("length_m" if given[1] else "length_km", [field])
        else:
            draft.ask(
                f"Is '{field.header}' the asset's length, and in which unit? Until you say, length is not used."
            )
            for name in ("length_m", "length_km"):
                draft.offer(name, lengths + either)
            if not any(given):
                draft.put("units.length_m", string("ft"), "beside length_m, if it is in feet", is_on=False)
    for name, limit in (("latitude", 90), ("longitude", 180)):
        draft.settled.update(field for field in draft.free(name) if not field.is_within(-limit, limit))
    # What was paid for an asset long ago is not today's price.
    draft.settled.update(field for field in draft.free("purchase_cost") if field.header != "purchase_cost")
    draft.take_optional("site", "feeder", "latitude", "longitude", *(column.name for column in PARAMETERS))
    own = {column.name for column in ASSETS.columns} - draft.columns.keys()
    for field in draft.sheet.fields:
        if field.header in own and (field not in draft.settled | draft.offered or field.header == "site"):
            draft.take(field.header, [field])
