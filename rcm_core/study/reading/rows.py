"""The ledger of a table's rows: each is either still in use, or set aside once with its reason."""

from typing import Literal

import polars as pl

from rcm_core.errors import InputError
from rcm_core.study.reading.extract import Part, text_of
from rcm_core.study.reading.grid import NOT_CALCULATED
from rcm_core.study.reading.invalid_share import OVERRIDE, check_share, notable_loss, weight, what_stands
from rcm_core.study.reading.job import Job
from rcm_core.study.reading.keeping import kept_lists, written_id
from rcm_core.study.reading.unread_columns import DESCRIPTIVE

_ROWS_NAMED = 10
# One such row is worth a warning, since the finding that fits no scale is often the worst.
_LOSE_A_FINDING = ("unknown_item", "bad_value")

Kind = Literal["invalid", "excluded", "out_of_period"]

REJECTED_SCHEMA = {
    "table_name": pl.String,
    "file": pl.String,
    "row_number": pl.Int64,
    "column_name": pl.String,
    "value": pl.String,
    "reason": pl.String,
    "kind": pl.String,
}

# Each cause of setting rows aside, as its finding describes it.
_CAUSES = {
    "excluded": "Rows that the settings exclude.",
    "not_inspected": "Rows with no score, or a code for 'not inspected'.",
    "same_failure": "Further work orders of one failure.",
    "updated": "Outages for which a later row gives newer figures.",
    "undated_score": "Undated scores of assets that have left service.",
    "retired_undated": "Retired assets with no date and no record.",
    "other_kind": "Rows of a kind that is not used.",
    "not_data": "Totals, units and repeated headers.",
    "extra_cells": "Rows with more cells than the header.",
    "missing_value": "Rows that lack a required value.",
    "bad_value": "Values that cannot be read, or are out of range.",
    "inconsistent_row": "Rows whose values contradict each other.",
    "duplicate_rows": "Duplicates of an earlier row.",
    "conflicting_rows": "Rows that give one id different values.",
    "unknown_reference": "Rows that name an unknown asset, or another id that its table does not have.",
    "unknown_item": "Findings of an item that the class's checklist does not have.",
    "reference_set_aside": "Rows that belong to a row that was itself set aside.",
    "before_installation": "Records dated before the asset's installation.",
    "after_retirement": "Records dated after the asset's retirement.",
    "after_replacement": "Records dated after a failure that ended the asset's life.",
    "asset_left_service": "Rows about assets that have left service.",
    "after_as_of": "Rows dated after as_of.",
    "before_records_start": "Failures dated before records_start.",
    "before_retirements_start": "Records of assets that were deleted from the register when they left service.",
}


class Rows:
    """`frame` holds the rows in use: the text of each column and, once it is read, its value."""

    def __init__(self, job: Job, parts: list[Part], frame: pl.DataFrame) -> None:
        self.job = job
        self.parts = parts
        self.frame = frame
        self._ids = [column.name for column in job.table.columns if column.kind == "id"]
        self._aside: list[pl.DataFrame] = []
        self._blanked: list[
            tuple[str, int, str]
        ] = []  # the column, how many cells, and the first with its fault

    @classmethod
    def joined(cls, each: list["Rows"]) -> "Rows":
        """The rows of a table's mappings as one ledger."""
        if len(each) == 1:
            return each[0]
        whole, frames = cls(each[0].job, [], pl.DataFrame()), []
        for rows in each:
            renumbered = pl.col("part") + len(whole.parts)
            frames += [rows.frame.with_columns(renumbered)] if rows.frame.width else []
            whole._aside += [frame.with_columns(renumbered) for frame in rows._aside]
            whole._blanked += rows._blanked
            whole.parts += rows.parts
        if frames:
            whole.frame = pl.concat(frames, how="diagonal").with_columns(
                pl.col("^default:.*$").fill_null(False)
            )
        return whole

    def option(self, name: str) -> pl.Expr:
        """A whole-number setting of each row's own mapping."""
        return pl.lit(pl.Series([getattr(part.options, name) for part in self.parts], dtype=pl.Int64)).gather(
            pl.col("part")
        )

    def text(self, column: str) -> pl.Expr:
        """The column as written."""
        return pl.col(text_of(column)) if text_of(column) in self.frame else pl.lit(None, pl.String)

    def file(self, part: pl.Expr | None = None) -> pl.Expr:
        labels = pl.Series([part.label for part in self.parts], dtype=pl.String)
        return pl.lit(labels).gather(pl.col("part") if part is None else part)

    def place(self, part: int, row: int, column: str | None) -> str:
        """A cell, as the user would look for it."""
        header = self.parts[part].headers.get(column or "", column)
        named = f", column '{header}'" + (f" ({column})" if header != column else "") if column else ""
        return f"{self.parts[part].label}, row {row}{named}"

    def first(self, column: str, where: pl.Expr | pl.Series) -> str:
        """The place and content of the first such cell, to open a message."""
        part, row, text = self.frame.filter(where).select("part", "source_row", self.text(column)).row(0)
        return f"{self.place(part, row, column)}: '{(text or '')[:80]}'"

    def note(
        self, where: pl.Expr, finding: str, column: str, what: str, action: str, *, warn: bool = False
    ) -> None:
        """A finding about such rows, if there are any, that opens with the first one's cell."""
        if count := self.frame.select(where.sum()).item():
            self.job.note(finding, count, f"{self.first(column, where)} {what}", action, warn=warn)

    def blank(self, where: pl.Expr, column: str, reason: str) -> None:
        """Keep such rows without this cell."""
        where = where.fill_null(False)
        found = self.frame.filter(where)
        if found.is_empty():
            return
        first = f"{self.first(column, where)}: {reason}"
        self._blanked.append((column, found.height, first))
        others = found.filter(part=found["part"][0])["source_row"].slice(1, _ROWS_NAMED).cast(pl.String)
        more = found.height - 1 - len(others)
        also = f" Also {'rows' if len(others) > 1 else 'row'} {', '.join(others)}" if len(others) else ""
        also += (f"{' and' if also else ' Also'} {more:,} more" if more else "") + "." * bool(also or more)
        action = "Taken as blank, and the row is kept. Correct the cell."
        is_told = found.select((self.text(column) == NOT_CALCULATED).all()).item()  # by a warning of its own
        warn = column not in DESCRIPTIVE and not is_told
        self.job.note("bad_cell", found.height, first + also, action, warn=warn)
        self.frame = self.frame.with_columns(pl.when(~where).then(column))

    def set_aside(
        self,
        where: pl.Expr | pl.Series,
        cause: str,
        column: str | None,
        reason: str | pl.Expr,
        kind: Kind = "invalid",
        value: pl.Expr | None = None,
    ) -> None:
        mask = self.frame.with_columns(_mask=where)["_mask"].fill_null(False)
        if not mask.any():
            return
        self._aside.append(
            self.frame.filter(mask).select(
                "part",
                row_number="source_row",
                column_name=pl.lit(column, pl.String),
                value=(self.text(column or "") if value is None else value).str.head(200),
                reason=pl.lit(reason) if isinstance(reason, str) else reason,
                kind=pl.lit(kind),
                cause=pl.lit(cause),
                weight=weight(self.frame, self.job),
                **{text_of(name): self.text(name) for name in self._ids},
            )
        )
        self.frame = self.frame.filter(~mask)

    @property
    def aside(self) -> pl.DataFrame:
        """The rows set aside so far, in file order, with their `cause` and the `text_of` their ids."""
        names = ("column_name", "value", "reason", "kind", "cause", *map(text_of, self._ids))
        texts = dict.fromkeys(names, pl.String)
        empty = pl.DataFrame(schema={"part": pl.UInt32, "row_number": pl.Int64, "weight": pl.Float64} | texts)
        return pl.concat([empty, *self._aside], how="diagonal").sort("part", "row_number")

    def close(self, strict: bool) -> None:
        """Stop if the invalid rows are more than the table can bear, and report those set aside."""
        aside = self.aside
        invalid = aside.filter(kind="invalid")
        if strict and invalid.height:
            more = f" {invalid.height - 1:,} more rows are invalid." * (invalid.height > 1)
            raise InputError(f"{self._describe(invalid)}{more} Without --strict, such rows are set aside.")
        for column, count, first in self._blanked:
            quality, total = self.job.settings.quality, self.frame.height + invalid.height
            if strict:
                raise InputError(f"{first} Without --strict, such a cell is taken as blank.")
            is_needed = any(column in group for group in self.job.required)
            if is_needed and count > max(quality.tolerated_invalid_rows, quality.max_invalid_share * total):
                raise InputError(
                    f"{count:,} of {total:,} rows of {self.job.table.name} have a bad {column}, too many to trust "
                    f"the rest, as in {first}{OVERRIDE}"
                )
        fatal = invalid.filter(pl.col("cause") != "duplicate_rows")
        if self.job.table.bad_rows == "refuse" and fatal.height:
            raise InputError(self._describe(fatal))
        check_share(invalid, self.frame, self.job, self._describe)
        if lost := notable_loss(aside, self.frame, self.job):
            self.job.findings.append(lost)
        for (cause,), group in aside.group_by("cause", maintain_order=True):
            description = f"{_CAUSES[str(cause)]} The first: {self._describe(group)}"
            action = f"Set aside{', and listed in rejected_rows' * self.job.has_study}."
            is_finding_lost = self.job.table.name == "inspections" and cause in _LOSE_A_FINDING
            action += what_stands(group[text_of("asset_id")]) if is_finding_lost else ""
            self.job.note(str(cause), group.height, description, action, warn=is_finding_lost)

    def _describe(self, aside: pl.DataFrame) -> str:
        row = aside.row(0, named=True)
        value = f" ('{row['value'][:80]}')" if row["value"] else ""
        return f"{self.place(row['part'], row['row_number'], row['column_name'])}{value}: {row['reason']}"

    def used(self) -> pl.DataFrame:
        """The rows in use, as the table is declared, and then with any kept columns."""
        job = self.job
        numbers, values = pl.lit(None, pl.List(pl.Float64)), pl.lit(None, pl.List(pl.String))
        if job.covariates:
            values = pl.concat_list(pl.col(name).cast(pl.String) for name in job.covariates)
        if numeric := job.numeric_covariates:
            places = [
                pl.col(name) if name in numeric else pl.lit(None, pl.Float64) for name in job.covariates
            ]
            numbers = pl.when(pl.all_horizontal(pl.col(numeric).is_not_null())).then(pl.concat_list(places))
        marks = [name for name in self.frame.columns if name.startswith("default:")]
        defaulted = [pl.when(mark).then(pl.lit(mark.removeprefix("default:"))) for mark in marks]
        names = pl.concat_str(pl.lit(None, pl.String), *defaulted, separator=", ", ignore_nulls=True).replace(
            "", None
        )
        return (
            self.frame.with_columns(covariates=numbers, covariate_values=values, source_file=self.file())
            .with_columns(defaulted=names if "defaulted" in job.table.schema else None)
            .with_columns(**{} if "finding" in self.frame else {"finding": pl.lit(None, pl.String)})
            .with_columns(
                written_id=written_id(self.text("asset_id")) if job.table.name == "assets" else None
            )
            .select(*job.table.schema, *kept_lists([part.kept for part in self.parts if part.rows]))
            .rechunk()
        )

    def rejected(self) -> pl.DataFrame:
        named = self.aside.with_columns(table_name=pl.lit(self.job.table.name), file=self.file())
        return named.select(*REJECTED_SCHEMA)

    def files(self) -> list[tuple[str, str, str, int, int, int]]:
        """Table, file, hash, and rows read, used and set aside, each counted on its own."""
        used = dict(self.frame["part"].value_counts().rows()) if self.frame.height else {}
        aside = dict(self.aside["part"].value_counts().rows())
        return [
            (self.job.table.name, part.label, part.sha256, part.rows, used.get(n, 0), aside.get(n, 0))
            for n, part in enumerate(self.parts)
            if part.rows
        ]
