"""Parquet files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.reading.grid import cell, check_shape, with_cells_trimmed


class ParquetGrid:
    sheet: str | None = None
    counts_from_1904 = False
    delimiter: str | None = None
    guessed_encoding: str | None = None

    def __init__(self, path: Path, label: str) -> None:
        self.label = label
        with self._plain_errors():
            rows = pl.scan_parquet(path, glob=False, hive_partitioning=False)
            schema = rows.collect_schema()
            check_shape(label, rows.select(pl.len()).collect().item(), len(schema))
        self.head = [schema.names()]
        self._types = schema.dtypes()
        self._rows = rows.rename({name: cell(position) for position, name in enumerate(schema)})

    def _as_text(self, position: int) -> pl.Expr:
        values, dtype = pl.col(cell(position)), self._types[position]
        if dtype.is_nested() or dtype == pl.Duration:
            return pl.when(values.is_not_null()).then(pl.lit(f"<{dtype.base_type()}>"))
        if dtype == pl.Binary:  # text from an older writer, or a geometry
            try:
                self._rows.select(values.cast(pl.String)).collect()
            except pl.exceptions.PolarsError:
                return values.bin.encode("hex")
        return values.cast(pl.String)

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
            raise InputError(f"{self.label} is not a readable Parquet file. Export it again.") from None

    def select(self, header_row: int, expressions: Sequence[pl.Expr]) -> pl.DataFrame:
        with self._plain_errors():
            texts = [self._as_text(position).alias(cell(position)) for position in range(len(self._types))]
            rows = self._rows.select(texts).with_row_index("source_row", 1).with_columns(overflows=False)
            return with_cells_trimmed(rows).select(expressions).collect(engine="streaming")

    def numbers(self, header_row: int, positions: Sequence[int]) -> dict[int, pl.Series]:
        numeric = [position for position in positions if self._types[position].is_numeric()]
        with self._plain_errors():
            stored = self._rows.select(map(cell, numeric)).collect()
        return {position: _widened(stored[cell(position)]) for position in numeric}


def _widened(values: pl.Series) -> pl.Series:
    """By way of text, a 32-bit 0.1 stays 0.1."""
    exact = values.dtype.is_integer() or values.dtype == pl.Float64
    return (values if exact else values.cast(pl.String)).cast(pl.Float64).fill_nan(None)
