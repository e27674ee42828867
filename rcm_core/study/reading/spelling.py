"""When two spellings mean the same."""

import re
import unicodedata
from functools import lru_cache
from itertools import product

import polars as pl

_BLANKS = ["", "na", "n/a", "n.a.", "#n/a", "null", "<null>", "(null)", "nan", "\\n", "-", "--", "–", "—"]
# Spelled out, since a look-up is far quicker than lowering the case of every cell.
_BLANKS_IN_ANY_CASE = sorted(
    {"".join(each) for word in _BLANKS for each in product(*zip(word, word.upper(), strict=True))}
)
_PADDING = " \t\r\n\x00\x1a\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"

# What a spreadsheet or a data frame makes of a whole number.
POINT_ZERO = r"^(-?[0-9]+)[.,]00?$"


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """A header, sheet or file name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold()) or header.strip()


def trimmed(text: pl.Expr) -> pl.Expr:
    """Without padding, and null where nothing is left."""
    return text.str.strip_chars(_PADDING).replace("", None)


def is_blank(text: pl.Expr) -> pl.Expr:
    return text.is_null() | text.is_in(_BLANKS_IN_ANY_CASE)


def word_key(text: pl.Expr) -> pl.Expr:
    """A value without its case, its spaces or a spreadsheet's ".0"."""
    bare = text.str.normalize("NFC").str.to_lowercase().str.replace_all(r"\s+", "")
    return bare.str.replace(POINT_ZERO, "${1}")


def word_keys(words: list[str]) -> list[str]:
    return pl.select(word_key(pl.lit(pl.Series(words, dtype=pl.String)))).to_series().to_list()


def is_one_of(text: pl.Expr, words: tuple[str, ...]) -> pl.Expr:
    """Whether a cell holds one of the words that a setting lists, where "" stands for any blank."""
    keys = word_keys(list(words))
    found = word_key(text).is_in(keys).fill_null(False)
    return found | is_blank(text) if "" in keys else found
