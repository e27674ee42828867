"""Oil tests. The reader knows a laboratory's headers and units, so only what it cannot settle is drafted."""

from collections.abc import Callable

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.lines import key, string
from rcm_core.study.exports.sheets import Sheet
from rcm_core.study.reading.laboratory import FURANS, IN_PER_CENT, results_in
from rcm_core.study.reading.oil_sheets import OTHER_OILS, lists_results
from rcm_core.study.reading.units import concentration_in

# A checklist of poles or breakers may have these too.
_NOT_ONLY_OF_OIL = {"moisture_ppm", "breakdown_kv", "co_ppm", "n2_ppm", "acidity_mg_koh_per_g"}


def is_oil(sheet: Sheet) -> bool:
    found = results_in([field.header for field in sheet.fields]).keys()
    return (
        bool(found - _NOT_ONLY_OF_OIL)
        or len(found) > 2
        or (bool(found) and "oil" in sheet.name.casefold().replace("_", " ").split())
    )


def has_a_row_per_result(sheet: Sheet) -> bool:
    return any(field.is_words and lists_results(list(field.counts)) for field in sheet.fields)


def draft_oil_tests(start: Callable[[str], Draft]) -> Draft:
    draft = start("oil_tests")
    fields = draft.sheet.fields
    results = {
        name: [fields[at] for at in places]
        for name, places in results_in([each.header for each in fields]).items()
    }
    draft.settled.update(each for found in results.values() for each in found)
    for name, found in results.items():
        levels = [each for each in found if "%" not in each.unit or name in IN_PER_CENT]
        if not levels:
            continue
        best, *rivals = levels
        if name == "furan_ppm" and not concentration_in(f"{best.header} {best.unit}")[0]:
            draft.ask(f"Is '{best.header}' in ppm or in ppb? It is not read until you uncomment one.")
            for column in FURANS:
                draft.put(key("columns", column), string(best.header), is_on=False)
            continue
        if rivals:
            draft.ask(f"'{best.header}' is taken as {name}. Is that right?")
        draft.take(name, [best])
        draft.offer(name, rivals, "in place of the line above")
    if not draft.take_date("sample_date", "inspection_date"):
        draft.doubt = (
            "These oil tests have no date. To use them, uncomment this section and give defaults.sample_date."
        )
    elif not draft.columns.keys() & results.keys():
        draft.doubt = (
            "No result of these oil tests has a clear unit. To use one, uncomment this section and its line."
        )
    elif pl.Series([draft.sheet.name.replace("_", " ")]).str.contains(OTHER_OILS).item():
        draft.doubt = "If these samples are mineral oil from the main tank, uncomment this section."
    _leave_out_other_oils(draft)
    return draft


def _leave_out_other_oils(draft: Draft) -> None:
    """A remark that mentions a tap changer says nothing of the sample, and is left to the reader's warning."""
    for field in draft.sheet.fields:
        if field in draft.settled or not field.is_words or field.mentions("text"):
            continue
        values = pl.Series(list(field.among(draft.kept).counts), dtype=pl.String)
        if others := values.filter(values.str.contains(OTHER_OILS)).to_list():
            draft.ask(f"Samples with {quoted(others)} under '{field.header}' are left out. Is that right?")
            draft.filter("exclude", field, dict.fromkeys(others, "not mineral oil from the main tank"))
