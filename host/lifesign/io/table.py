"""Columns of numbers, as any reader gives them, and the choice of signal and time among them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifesign.errors import LifesignError
from lifesign.io import timing
from lifesign.recording import DEFAULT_CARRIER_GHZ, Floats, Recording, Span, Truth

TIME_WORDS = {"t", "time", "times", "timestamp", "seconds", "second", "millis", "micros", "elapsed"}
INDEX_WORDS = {"index", "idx", "n", "frame", "row"}
SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0}
SECONDS |= {"ms": 1e-3, "millis": 1e-3, "milliseconds": 1e-3}
SECONDS |= {"us": 1e-6, "μs": 1e-6, "micros": 1e-6, "microseconds": 1e-6, "ns": 1e-9}
IQ_WORDS = (("i", "q"), ("real", "imag"), ("re", "im"), ("ifi", "ifq"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Table:
    values: Floats
    """Rows by columns. A missing value is NaN."""
    names: tuple[str, ...]
    """Empty strings where the file has none."""
    units: tuple[str, ...] = ()
    sample_rate_hz: float | None = None
    carrier_ghz: float = DEFAULT_CARRIER_GHZ
    rails: tuple[float, float] | None = None
    gaps_s: tuple[Span, ...] = ()
    truth: Truth | None = None
    warnings: tuple[str, ...] = ()

    def words(self, column: int) -> set[str]:
        label = " ".join([self.names[column], *self.units[column : column + 1]])
        return set(re.findall(r"[^\W_]+", label.casefold()))

    def label(self, column: int) -> str:
        return f"{column + 1} ({self.names[column]})" if self.names[column] else str(column + 1)

    def listing(self, columns: Sequence[int]) -> str:
        return ", ".join(map(self.label, columns[:16])) + (", ..." if len(columns) > 16 else "")


def to_recording(
    table: Table, columns: Sequence[str | int] | None, sample_rate_hz: float | None
) -> Recording:
    chosen = None if columns is None else _named(table, columns)
    clock = None if table.sample_rate_hz else _time_column(table, chosen or [])
    chosen = chosen or _signal_columns(table, clock)
    values, warnings = table.values[:, chosen], list(table.warnings)
    rate_hz = sample_rate_hz or table.sample_rate_hz
    gaps_s = table.gaps_s
    if rate_hz is None:
        if clock is None:
            raise LifesignError("the sample rate is unknown (no time column); give it with --fs")
        values, rate_hz = _by_the_clock(table, clock, values, warnings)
    elif table.sample_rate_hz:
        stretch = table.sample_rate_hz / rate_hz
        gaps_s = tuple((start * stretch, stop * stretch) for start, stop in gaps_s)

    missing = np.asarray(~np.isfinite(values).all(axis=1))
    if missing.all():
        raise LifesignError(f"column {table.listing(chosen)} holds no numbers; see --columns")
    if missing.any():
        values = timing.bridge(values, missing)
        gaps_s += timing.gaps(missing, rate_hz)
        warnings.append(f"{np.count_nonzero(missing)} missing samples were bridged")
    return Recording(
        samples=values[:, 0] + 1j * values[:, 1] if len(chosen) == 2 else values[:, 0],
        sample_rate_hz=rate_hz,
        carrier_ghz=table.carrier_ghz,
        rails=table.rails,
        gaps_s=gaps_s,
        truth=table.truth,
        warnings=tuple(warnings),
    )


def _named(table: Table, columns: Sequence[str | int]) -> list[int]:
    names = [name.casefold() for name in table.names]
    chosen = []
    for column in (str(column).strip() for column in columns):
        if column.isdecimal() and 1 <= int(column) <= len(names):
            chosen.append(int(column) - 1)
        elif column and names.count(column.casefold()) == 1:
            chosen.append(names.index(column.casefold()))
        else:
            raise LifesignError(
                f"no single column is called '{column}'; give --columns from "
                f"{table.listing(range(len(names)))}"
            )
    if len(chosen) not in (1, 2) or len(set(chosen)) != len(chosen):
        raise LifesignError("--columns takes one column, or two different ones for I and Q")
    return chosen


def _time_column(table: Table, taken: list[int]) -> int | None:
    """The column named as time; else the first, if it only ever counts up."""
    width = table.values.shape[1]
    for column in range(width):
        if width > 1 and column not in taken and table.words(column) & TIME_WORDS:
            return column
    first = table.values[:, 0]
    first = first[np.isfinite(first)]
    counts_up = len(first) > 2 and first[-1] > first[0] and np.all(np.diff(first) >= 0)
    return 0 if width > 1 and 0 not in taken and counts_up else None


def _signal_columns(table: Table, clock: int | None) -> list[int]:
    rest = [
        column
        for column, values in enumerate(table.values.T)
        if column != clock and np.isfinite(values).any() and not table.words(column) & INDEX_WORDS
    ]
    for column, values in enumerate(table.values.T):
        if table.words(column) & {"i", "q"} and not np.isfinite(values).any():
            raise LifesignError(f"column {table.label(column)} holds no numbers; see --columns")
    if len(rest) == 1:
        return rest
    if not rest:
        raise LifesignError("no column holds a signal; name one with --columns")
    for pair in IQ_WORDS:
        found = [[column for column in rest if word in table.words(column)] for word in pair]
        if all(len(columns) == 1 for columns in found) and found[0] != found[1]:
            return [columns[0] for columns in found]
    raise LifesignError(
        f"the signal could be any of columns {table.listing(rest)}; choose one, or I and Q, "
        "with --columns"
    )


def _by_the_clock(
    table: Table, clock: int, values: Floats, warnings: list[str]
) -> tuple[Floats, float]:
    """The values on an even grid, with NaN where rows are missing, and that grid's rate."""
    unit = next((SECONDS[word] for word in sorted(table.words(clock)) if word in SECONDS), None)
    stamps = table.values[:, clock] * (unit or 1.0)
    stamped = np.isfinite(stamps)
    slots, rate_hz = timing.slots(stamps[stamped])
    if unit is None:
        if rate_hz < 4.9:
            raise LifesignError(
                f"the sample rate is unknown (column {table.label(clock)} has no unit, and is not "
                "in seconds); give it with --fs"
            )
        warnings.append(
            f"column {table.label(clock)} was taken as time in seconds, which gives "
            f"{rate_hz:.4g} Hz; if that is wrong, use --fs"
        )
    if unstamped := np.count_nonzero(~stamped & np.isfinite(values).any(axis=1)):
        warnings.append(f"{unstamped} rows have no time, and were left out")
    spaced = np.full((slots[-1] + 1, values.shape[1]), np.nan)
    spaced[slots] = values[stamped]
    return spaced, rate_hz
