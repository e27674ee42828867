"""The scale of the scores, and which end of it is good."""

import re
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from rcm_core.formatting.lists import quoted
from rcm_core.formatting.numbers import counted
from rcm_core.study.checks.scales import piled_at_worst
from rcm_core.study.exports import terms
from rcm_core.study.exports.draft import Draft
from rcm_core.study.exports.fields import Field
from rcm_core.study.exports.lines import Block, key, string
from rcm_core.study.exports.marks import CODES, stray_marks, top_of, trend_with_age
from rcm_core.study.exports.register import Register
from rcm_core.study.reading.mapping import date_in
from rcm_core.study.reading.several import what_headers_say
from rcm_core.study.reading.spelling import word_key

ITEM_KEY = word_key(pl.concat_str("asset_class", "item", separator="/"))
_LEGEND = r"(\d+)\s*(?:=|:|\bis\b)\s*([^\W\d][^,;/()=\d\n]*)"
_ENDS = {"best": 0.0, "worst": 1.0, "beste": 0.0, "neu": 0.0, "nuevo": 0.0, "failed": 1.0}


@dataclass
class Scale(Block):
    """The scale of some classes, with the scores that it is drawn from."""

    drafts: list[Draft]
    scores: pl.DataFrame
    codes: list[str] = field(default_factory=list)
    ends: tuple[float, ...] = ()  # best and worst, once they are known
    grades: dict[str, float] = field(default_factory=dict)  # those in force, from best to worst

    @property
    def classes(self) -> list[str]:
        return sorted(self.scores["asset_class"].unique())


def _scores(draft: Draft, register: Register) -> pl.DataFrame:
    """Each score, with its asset's class and age at the time."""
    pieces = []
    headers = [each.header for each in draft.columns["score"]]
    items = what_headers_say(headers, "inspection_date" in draft.columns).get("item", [None] * len(headers))
    for each, item in zip(draft.columns["score"], headers if draft.is_checklist else items, strict=True):
        if each in draft.own_scales:
            continue
        named = re.search(r"\d{4}", date_in(each.header) or "")
        year = (
            draft.dates("inspection_date").dt.year().fill_null(int(named[0]) if named else date.today().year)
        )
        columns = {
            "key": draft.keys,
            "text": each.texts,
            "number": each.numbers,
            "year": year,
            "item": draft.columns["item"][0].texts
            if "item" in draft.columns
            else pl.repeat(item, len(year), dtype=pl.String, eager=True),
        }
        pieces.append(pl.DataFrame(columns).filter(draft.kept))
    age = pl.coalesce(pl.col("year") - pl.col("born"), pl.col("age") + pl.col("year") - date.today().year)
    return pl.concat(pieces).join(register.assets, on="key", maintain_order="left").with_columns(age=age)


def _worth(draft: Draft) -> float:
    """The number of its scores, with a quarter less for each year since the last."""
    last = max(draft.dates("inspection_date").dt.year().drop_nulls().unique(), default=date.today().year)
    return float(len(draft.columns["score"]) * draft.sheet.rows * 0.75 ** max(date.today().year - last, 0))


def draft_scales(drafts: list[Draft], register: Register, scaled: list[str]) -> list[Scale]:
    """A scale for each set of classes that is scored alike. A second scale for one class puts its sheet in doubt.

    The items in `scaled` have scales of their own, and so say nothing of their class's.
    """
    scales: list[Scale] = []
    for draft in sorted(drafts, key=_worth, reverse=True):
        if len(draft.own_scales) == len(draft.columns["score"]):
            continue
        scores = _scores(draft, register).filter(~ITEM_KEY.is_in(scaled).fill_null(False))
        for part in _by_range(scores):
            shared = [scale for scale in scales if set(scale.classes) & set(part["asset_class"])]
            tops = {
                top_of(each["number"])
                for each in (part, *(s.scores for s in shared))
                if each["number"].count()
            }
            if len(shared) > 1 or (tops and max(tops) > 1.5 * min(tops)):
                draft.doubt = (
                    f"These scores are on another scale than those of {shared[0].drafts[0].sheet.label}, and a class "
                    "has one scale. To use these in their place, uncomment this section and change [scores]."
                )
            elif shared:
                shared[0].drafts.append(draft)
                shared[0].scores = pl.concat([shared[0].scores, part])
            else:
                scales.append(Scale([draft], part))
    for scale in scales:
        _describe(scale)
    return scales


def _by_range(scores: pl.DataFrame) -> list[pl.DataFrame]:
    """One column may score poles out of 5 and transformers out of 100."""
    parts = scores.partition_by("asset_class")
    is_short = [part["number"].count() >= 10 and top_of(part["number"]) <= 10 for part in parts]
    groups = [
        [part for part, short in zip(parts, is_short, strict=True) if short == wanted]
        for wanted in (True, False)
    ]
    if all(groups) and top_of(pl.concat(groups[1])["number"]) > 10:
        return [pl.concat(group) for group in groups]
    return [scores] * bool(scores.height)


def _legend(scale: Scale) -> dict[float, float]:
    """What a title or header such as "5 = as new, 1 = very poor" says of each number."""
    texts = [
        text
        for draft in scale.drafts
        for text in (draft.sheet.title, *(f.header for f in draft.columns["score"]))
    ]
    found = {}
    for number, words in re.findall(_LEGEND, "\n".join(texts)):
        if (grade := _ENDS.get(words.strip().casefold(), terms.grade_of(words))) is not None:
            found[float(number)] = grade
    return found if len(set(found.values())) > 1 else {}


def _describe(scale: Scale) -> None:
    texts, strays = Field("", scale.scores["text"]), stray_marks(scale.scores)
    for mark in strays:
        scale.ask(
            f"The score {mark:g} does not fit the others, so it is listed in not_inspected. Is that right?"
        )
    top = top_of(texts.numbers.filter(~texts.numbers.is_in(strays)))
    is_code = (pl.col("number") < 0) | (pl.col("number").is_in(CODES) & (pl.col("number") > top))
    is_code |= pl.col("number").is_in(strays)
    scale.codes = scale.scores.filter(is_code)["text"].unique().sort().to_list()
    words = texts.among(texts.numbers.is_null()).counts
    scale.codes += [text for text in words if terms.is_not_inspected(text)]
    scale.codes += [""] * any(
        len(draft.columns["score"]) == 1 and draft.columns["score"][0].texts.filter(draft.kept).has_nulls()
        for draft in scale.drafts
    )
    numbered = scale.scores.filter(~is_code)
    if numbered.height:
        _describe_numbers(scale, numbered, top)
    _describe_grades(
        scale, {text: rows for text, rows in list(words.items())[:30] if text not in scale.codes}
    )


def _describe_numbers(scale: Scale, scores: pl.DataFrame, top: float) -> None:
    least, most = scores.select(pl.min("number"), most=pl.max("number")).row(0)
    is_whole = (scores["number"] % 1 == 0).all()
    low = 1 if least >= 1 and (top < 10 or (top == 10 and is_whole)) else 0
    seen = f"The scores of {scale.drafts[0].sheet.label} run from {least:g} to {most:g}"
    if legend := _legend(scale):
        best, worst = min(legend, key=legend.__getitem__), max(legend, key=legend.__getitem__)
        is_whole_scale = min(best, worst) <= least and most <= max(best, worst)
        direction = 1 if worst > best else -1
        low, top = (int(min(best, worst)), max(best, worst)) if is_whole_scale else (low, top)
    else:
        direction, is_whole_scale = trend_with_age(scores, pl.col("number")), False
    is_own = top == 1 and all(draft.columns["score"][0].header == "score" for draft in scale.drafts)
    if is_own and direction >= 0:
        direction = 1
    elif not direction:
        scale.ask(
            f"{seen}, and neither the file nor the assets' ages show which end is good. Uncomment one pair."
        )
    elif not is_whole_scale:
        why = "as the file says" if legend else f"since they {'rise' if direction > 0 else 'fall'} with age"
        scale.ask(
            f"{seen}. The scale is taken as {low:g} to {top:g}, "
            f"with {(low, top)[direction < 0]:g} best, {why}. Is that right?"
        )
    zero_is_worst = direction < 0 and not low
    if zero_is_worst and (zeros := piled_at_worst(1 - scores["number"] / top)):
        scale.ask(
            f"{zeros:,} scores are 0 and hardly any other is near it, so 0 is listed in not_inspected. Is that right?"
        )
        scale.codes += scores.filter(number=0)["text"].unique().sort().to_list()
    scale.ends = (low, top)[::direction] if direction else ()
    for sign in (direction,) if direction else (1, -1):
        for name, end in zip(("best", "worst"), (low, top)[::sign], strict=True):
            scale.put(name, f"{end:g}", "as the file says" * is_whole_scale, is_on=bool(direction))


def _describe_grades(scale: Scale, counts: dict[str, int]) -> None:
    known = {text: grade for text in counts if (grade := terms.grade_of(text)) is not None}
    unknown = sorted(text for text in counts if text not in known)
    scale.grades = dict(sorted(known.items(), key=lambda pair: pair[1]))
    for text, grade in scale.grades.items():
        scale.put(
            key("grades", text), f"{grade:g}", f"{counted(counts[text], 'score')}; 0 is as new, 1 the worst"
        )
    if not unknown or (scale.scores["number"].count() and sum(counts.values()) < 0.05 * scale.scores.height):
        return
    order = pl.col("text").replace_strict(unknown, range(len(unknown)), default=None)
    is_ordered = not known and all(re.match(r"[A-Fa-f]$|[A-Za-z]{0,2}\d\b", text) for text in unknown)
    direction = trend_with_age(scale.scores, order) if is_ordered else 0
    if direction:
        unknown = unknown[::direction]
        scale.grades = {text: n / max(len(unknown) - 1, 1) for n, text in enumerate(unknown)}
        scale.ask(
            f"The grades {quoted(unknown, 10)} are taken as best to worst, since they follow age. Is that right?"
        )
    else:
        scale.ends, scale.grades = (), {}
        scale.ask(
            f"Give the grades {quoted(unknown, 10)} a score from 0 (as new) to 1 (worst). "
            "Their rows are invalid until then."
        )
    for n, text in enumerate(unknown):
        age = scale.scores.filter(pl.col("text") == text)["age"].mean()
        note = counted(counts[text], "score") + (
            f", at a mean age of {age:.0f}" if isinstance(age, float) else ""
        )
        value = f"{n / max(len(unknown) - 1, 1):.2g}" if is_ordered else "0.5"
        scale.put(key("grades", text), value, note, is_on=bool(direction))


def score_sections(scales: list[Scale]) -> list[tuple[str, Block]]:
    """The scale with most classes is the study's, and each other class has a section of its own."""
    if not scales:
        return []
    first, *others = sorted(scales, key=lambda scale: -len(scale.classes))
    if codes := list(dict.fromkeys(code for scale in scales for code in scale.codes)):
        first.put("not_inspected", f"[{', '.join(map(string, codes))}]", '"" is a blank' * ("" in codes))
    own = [(f"[{key('scores', 'classes', name)}]", scale) for scale in others for name in scale.classes]
    return [("[scores]", first), *own]
