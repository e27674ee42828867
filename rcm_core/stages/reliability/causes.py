"""The group of each cause in the outage log, by its words."""

import polars as pl

from rcm_core.study.reading.spelling import word_key, word_keys
from rcm_core.study.settings.reliability import ReliabilitySettings

# The first that fits is taken, so "Tree down across our wires" is vegetation, and "Wire dug up" is external.
# The words are English, German, French and Spanish, without accents.
_WORDS = (
    (
        "unknown",
        r"unknown|no known|not known|investigat|undetermined|not found|no (cause|fault)|"
        r"kein erkennbar|unbekannt|inconnu|desconoc",
    ),
    (
        "planned",
        r"\b(planned|scheduled|pre ?arranged|geplant|programm?[ea][ed]?[oa]?|planifi)|"
        r"\b(line work|work being done)|replacement$|^(\d+ )?(maintenance|construction|wartung|instandhaltung)$",
    ),
    (
        "supply",
        r"loss of supply|(power|bulk|upstream) supply|supplier|supply (loss|failure)|^supply$|transmission|upstream|"
        r"generation|load shed|under ?frequency|vorgelagert|ruckwirkung|amont|\bg t\b",
    ),
    ("vegetation", r"\b(trees?|branch(es)?|limbs?|vegeta\w+|baum\w*|arbres?|arbol\w*)\b"),
    (
        "external",
        r"\b(wind|winds|ice|icing|snow|rain|heat|fog|dig|dug|car|pole hit|fire|theft|public|foreign|object|kite|"
        r"rodents?|snakes?|vent|viento|rayo|neige)\b|storm|weather|lightning|flood|slide\b|earthquake|hurricane|tornado|"
        r"wildfire|bushfire|animal|bird|squirrel|raccoon|possum|wildlife|vehicle|accident|vandal|excavat|digging|"
        r"third part|3rd part|balloon|customer|adverse environment|human|sturm|gewitter|blitz|bagger|fremd|"
        r"atmosph|dritte|tiere?\b|foudre|tempete|oiseau|\btiers\b|tormenta|tercero",
    ),
    ("substation", r"substation|umspannwerk|poste source|subestacion"),
    (
        "equipment",
        r"(equipment|equip) (fail|fault|break)|^equipment$|defect|defekt|deteriorat|corro[sd]|"
        r"\b(rot|rotten|wear|worn|age|ag(e)?ing)\b|"
        r"overload|burn(t|ed)? ?out|cable|conductor|transformer|insulat|arrest[eo]r|breaker|recloser|switchgear|"
        r"cutout|connector|splice|joint|cross ?arm|(wire|pole) down|broken|(pole|line|fuse|switch|asset|material) fail|"
        r"kabel|alterung|materiel|equipo",
    ),
)
# Words that would mislead: what a cause is not, and the name of a device.
_BESIDE_THE_POINT = (
    r"\b(not|non|no|un|nicht|excl\w*|except|without) (planned|scheduled|geplant|programm?\w+|planifi\w+|trees?)"
    r"|lightning (arrest)"
)


def _plain(cause: pl.Expr) -> pl.Expr:
    plain = cause.str.normalize("NFKD").str.to_lowercase().str.replace_all(r"\p{M}", "")
    return plain.str.replace_all(r"[\W_]+", " ").str.replace_all(_BESIDE_THE_POINT, "${3}").str.strip_chars()


def not_understood(causes: pl.Series, settings: ReliabilitySettings) -> pl.Series:
    """Of causes in the group `unknown`, those that do not themselves say so."""
    cause = pl.col("cause")
    is_stated = word_key(cause).is_in(word_keys(list(settings.causes)))
    says_so = _plain(cause).str.contains(_WORDS[0][1])
    return causes.to_frame("cause").filter(~is_stated, ~says_so)["cause"]


def cause_groups(log: pl.DataFrame, settings: ReliabilitySettings) -> pl.Series:
    """For each row. The column `planned` overrules the cause, and the settings overrule its words."""
    cause = pl.col("cause")
    stated = dict(zip(word_keys(list(settings.causes)), settings.causes.values(), strict=True))

    def group(*skipped: str) -> pl.Expr:
        return pl.coalesce(
            pl.when(~pl.col("stated").is_in(skipped)).then("stated"),
            *(
                pl.when(pl.col("plain").str.contains(words)).then(pl.lit(name))
                for name, words in _WORDS
                if name not in skipped
            ),
            pl.lit("unknown"),
        )

    kinds = (
        log.select("cause", "planned")
        .unique()
        .with_columns(
            plain=_plain(cause),
            stated=word_key(cause).replace_strict(stated, default=None, return_dtype=pl.String),
        )
        .select(
            "cause",
            "planned",
            cause_group=pl.when("planned")
            .then(pl.lit("planned"))
            .when(~pl.col("planned"))
            .then(group("planned"))
            .otherwise(group()),
        )
    )
    found = log.select("cause", "planned").join(
        kinds, on=["cause", "planned"], how="left", nulls_equal=True, maintain_order="left"
    )
    return found["cause_group"]
