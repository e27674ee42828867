"""Which sheets are the register, and their mappings."""

import re
from dataclasses import dataclass

import polars as pl

from rcm_core.formatting.numbers import counted
from rcm_core.study.exports.assets import (
    has_retired_status,
    leave_out_strays,
    take_age,
    take_details,
    take_retirement,
)
from rcm_core.study.exports.classes import choose_class, equipment_in, safe_name, says_status
from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.fields import Field
from rcm_core.study.exports.keys import joined, key_candidates, reference, share_in, site_of
from rcm_core.study.exports.lines import string
from rcm_core.study.exports.sheets import Sheet
from rcm_core.study.exports.terms import is_not_in_the_field
from rcm_core.study.reading.opening import is_named
from rcm_core.study.reading.vocabulary import Match

_OF_RETIREMENT = {"status", "retire_date"}
_FEW_SHARED = 4
_RECORDS = ("failure", "inspection", "order", "reading", "report", "work", "overhaul")


@dataclass(frozen=True)
class Register:
    drafts: list[Draft]
    assets: pl.DataFrame
    """One row per asset that is kept: id, key (with its site, if that is needed), asset_class, born, retired."""
    is_keyed_by_site: bool

    @property
    def site_headers(self) -> list[str]:
        return [field.header for draft in self.drafts for field in draft.columns["asset_id"][:-1]]

    def prefixes_for(self, sheet: Sheet, ids: Field) -> list[str]:
        """Those that the ids of these records may need: by the kind of equipment, the header, or the ids."""
        kind = (equipment_in(sheet, ids.header) or "\0")[:4].casefold()
        for found in (
            [draft for draft in self.drafts if kind in draft.prefix.casefold()],
            [draft for draft in self.drafts if draft.columns["asset_id"][-1].header == ids.header],
            [draft for draft in self.drafts if share_in(ids.keys, draft.columns["asset_id"][-1].keys) > 0.9],
        ):
            if len(prefixes := {draft.prefix for draft in found}) == 1:
                return list(prefixes)
        return list(dict.fromkeys(draft.prefix for draft in self.drafts))

    @property
    def id_headers(self) -> list[str]:
        return [draft.columns["asset_id"][-1].header for draft in self.drafts]


def gives_age(sheet: Sheet) -> Match:
    dates = [field.match("install_date") for field in sheet.matching("install_date") if field.could_be_dates]
    ages = [field.match("age_years") for field in sheet.matching("age_years") if field.is_within(0, 200)]
    return max([*dates, *ages], default=Match.NONE)


def _has_old_dates(sheet: Sheet) -> bool:
    """Assets are installed over decades, and few logs go back so far."""
    years = (field.dates.dt.year() for field in sheet.fields if field.is_dates)
    return any((each - each.min() >= 25).any() for each in years)


def _is_a_log(sheet: Sheet) -> bool:
    is_inspections = sheet.matching("inspection_date", Match.SURE) and gives_age(sheet) < Match.SURE
    return sheet.is_about(*_RECORDS) or bool(
        sheet.matching("order_id", Match.SURE) or sheet.matching("failure_date", Match.SURE) or is_inspections
    )


def _precedence(sheet: Sheet) -> tuple[bool, int, int, int]:
    """Of two copies of a register, the one named for the later year comes first."""
    years = re.findall(r"(?<!\d)(?:19|20)\d\d", f"{sheet.files[0]} {sheet.name}")
    return _is_a_log(sheet), -gives_age(sheet), -int(max(years, default=9999)), -sheet.rows


def _register_sheets(sheets: list[Sheet]) -> dict[Sheet, list[Field]]:
    """Each with its key. A sheet about assets that another has already listed is one of their records."""
    fielded = [sheet for sheet in sheets if not is_not_in_the_field(sheet.name)] or sheets
    best = {sheet: found[0] for sheet in fielded if (found := key_candidates(sheet, sheets))}
    keys = {sheet: fields for sheet, (_, fields) in best.items()}
    aged = [
        sheet
        for sheet in keys
        if is_named(sheet.name, "assets")
        or gives_age(sheet) >= (Match.SURE if _is_a_log(sheet) else Match.LIKELY)
    ]
    aged = aged or [sheet for sheet in keys if gives_age(sheet) and not sheet.is_about(*_RECORDS)][:1]
    if not aged:
        # With headers in another language, the register is the sheet that the others refer to.
        likely = [
            sheet
            for sheet, (rank, _) in best.items()
            if rank >= (False, Match.LIKELY) or _has_old_dates(sheet)
        ]
        aged = sorted(likely, key=lambda sheet: (_is_a_log(sheet), not _has_old_dates(sheet), -sheet.rows))[
            :1
        ]
    chosen: dict[Sheet, list[Field]] = {}
    for sheet in sorted(aged, key=_precedence):
        kind = equipment_in(sheet, keys[sheet][-1].header)
        for other, (*_, ids) in chosen.items():
            other_kind = equipment_in(other, ids.header)
            is_another_kind = kind and other_kind and kind[:4].casefold() != other_kind[:4].casefold()
            if is_another_kind:
                continue
            if _is_a_log(sheet) and reference(sheet, ids.keys, [ids.header]):
                break
            if share_in(keys[sheet][-1].keys, ids.keys) > 0.5 and not says_status(sheet):
                break
        else:
            chosen[sheet] = keys[sheet]
    return {sheet: chosen[sheet] for sheet in sheets if sheet in chosen}


def draft_register(sheets: list[Sheet]) -> Register | None:
    keys = _register_sheets(sheets)
    if not keys:
        return None
    by_site = any(len(fields) > 1 for fields in keys.values())
    in_service = [sheet for sheet in keys if says_status(sheet) != "retired"]
    kinds = {sheet: equipment_in(sheet, fields[-1].header) for sheet, fields in keys.items()}
    for sheet in keys.keys() - set(in_service):
        # The retired assets of a class must fall in the class of those still in service.
        alike = [
            other
            for other in in_service
            if (kinds[sheet] or "")[:4].casefold() in (kinds[other] or "").casefold()
        ]
        if len(alike) == 1:
            kinds[sheet] = kinds[alike[0]]
    ids = pl.concat(
        pl.DataFrame({"key": joined(fields), "kind": kinds[sheet] or ""}) for sheet, fields in keys.items()
    )
    # Each kind of equipment may be numbered from 1.
    is_prefixed = all(kinds.values()) and ids.drop_nulls().unique()["key"].is_duplicated().sum() > _FEW_SHARED
    drafts, frames = [], []
    for sheet, fields in keys.items():
        site = fields[0] if len(fields) > 1 else site_of(sheet)
        draft = Draft("assets", sheet)
        _take_key(draft, [site, fields[-1]] if by_site and site else fields, sheets)
        draft.set_prefix(f"{safe_name(kinds[sheet] or '')}/" * is_prefixed)
        take_age(draft)
        leave_out_strays(draft)
        classes = choose_class(draft, kinds[sheet], len(set(kinds.values())) > 1)
        take_retirement(draft)
        if len(keys) > 1 and not (
            kinds[sheet] or says_status(sheet) or draft.columns.keys() & _OF_RETIREMENT
        ):
            draft.ask("Are the assets of this sheet in service? They are until you say.")
            draft.put("defaults.status", string("retired"), is_on=False)
        take_details(draft)
        drafts.append(draft)
        frames.append(_assets(draft, classes))
    _ask_about_shared_ids(drafts, frames)
    return Register(drafts, pl.concat(frames).unique("key", keep="first", maintain_order=True), by_site)


def _take_key(draft: Draft, fields: list[Field], sheets: list[Sheet]) -> None:
    (rank, _), *others = key_candidates(draft.sheet, sheets)
    rivals = [found[-1] for other, found in others if other == rank and not found[-1].mentions("row")]
    if not rank[0] and (rivals or rank[1] < Match.LIKELY):
        draft.ask(f"'{fields[-1].header}' is taken as each asset's id. Is that right?")
    draft.take("asset_id", fields, "the same number recurs at different sites" * (len(fields) > 1))
    draft.offer("asset_id", rivals * (not rank[0]), "in place of the line above")


def _assets(draft: Draft, classes: pl.Series) -> pl.DataFrame:
    fields = draft.columns["asset_id"]
    retired = draft.dates("retire_date")
    if "status" in draft.columns:
        retired = retired.fill_null(draft.dates("status_date").set(~has_retired_status(draft), None))
    born = draft.dates("install_date").dt.year().cast(pl.Float64)
    columns = {
        "id": fields[-1].keys,
        "key": draft.keys,
        "asset_class": classes,
        "born": born,
        "retired": retired,
    }
    ages = draft.columns["age_years"][0].numbers if "age_years" in draft.columns else None
    frame = pl.DataFrame(columns).with_columns(age=pl.lit(ages, pl.Float64))
    return frame.filter(draft.kept).drop_nulls("key")


def _ask_about_shared_ids(drafts: list[Draft], frames: list[pl.DataFrame]) -> None:
    for n, draft in enumerate(drafts[1:], 1):
        shared = frames[n]["key"].is_in(pl.concat(frames[:n])["key"].implode()).sum()
        if shared:
            draft.ask(
                f"An earlier sheet has {counted(int(shared), 'id')} of this one, and both rows of each are set aside. "
                "Give an id_prefix, or a list of headers for asset_id, here and in the records."
            )
