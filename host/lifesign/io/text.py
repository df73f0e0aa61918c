"""Text tables: any common encoding, separator and decimal mark, with or without a header."""

from __future__ import annotations

import codecs
import csv
import io
import json
import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lifesign.errors import LifesignError
from lifesign.io import metadata
from lifesign.io.table import Table
from lifesign.recording import Floats, Recording

OUR_COMMENT = "# lifesign "
SNIFFED_LINES = 200
UNIT = re.compile(r"[(\[].*[)\]]|[mµμun]?s|[mµμu]?V|[Ss]econds?|Volts?|counts")
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class _Dialect:
    separator: str | None
    """None for any white space."""

    def cells(self, line: str) -> list[str]:
        if self.separator is None:
            return [cell.strip('"') for cell in line.split()]
        if '"' in line:
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        else:
            cells = line.split(self.separator)
        return [cell.strip() for cell in cells]

    def numbers(self, line: str) -> list[float]:
        return [_number(cell) for cell in self.cells(line)]

    def is_data(self, line: str) -> bool:
        found = [math.isfinite(_number(cell)) for cell in self.cells(line) if cell]
        return any(found) and 2 * sum(found) >= len(found)


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return math.nan


def read(path: Path) -> Table:
    lines = _decode(path.read_bytes()).splitlines()
    ours = next(
        (line for line in lines[:SNIFFED_LINES] if line.startswith(OUR_COMMENT + "{")), None
    )
    lines = [line for line in lines if line.strip(' \t,;"\x1a') and line[0] not in "#%"]
    if not lines:
        raise LifesignError("the file is empty; record again, or check that it was copied whole")
    try:
        return _parse(lines, _stored(ours))
    except csv.Error as error:
        raise LifesignError(f"this is not a table ({error}); export it as CSV") from None


def _decode(raw: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding, errors="replace")
    head = raw[:4096]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.9 * len(zeros) and head.count(0) < 0.6 * len(head):
            return raw.decode(encoding, errors="replace")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > 0.02 * len(head):
        raise LifesignError("this is binary, not a text table or SigMF; export it as CSV")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")  # only the names depend on the code page


def _stored(comment: str | None) -> dict[str, Any]:
    if comment is None:
        return {}
    try:
        stored = json.loads(comment.removeprefix(OUR_COMMENT))
        carrier_ghz = float(stored["carrier_ghz"])
    except (KeyError, TypeError, ValueError):
        raise LifesignError("its '# lifesign' line is damaged; remove that line") from None
    return {"carrier_ghz": carrier_ghz, **metadata.decode(stored)}


def _sniff(lines: list[str]) -> _Dialect:
    """A comma parts columns only where nothing else does; otherwise it is a decimal mark."""
    middle = max(0, (len(lines) - SNIFFED_LINES) // 2)
    sample = [line.strip() for line in lines[middle : middle + SNIFFED_LINES]]

    def mostly(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in sample) > len(sample)

    for separator in ";\t|":
        if mostly(re.escape(separator)):
            return _Dialect(separator)
    return _Dialect(None if mostly(r"\d +[-+.\d]") or not mostly(",") else ",")


def _refuse_thousands(cells: list[str]) -> None:
    """Beside decimal points, a comma in a number groups thousands; 1,234 alone could be either."""
    grouped = [
        cell for cell in cells if re.fullmatch(r"[-+]?\d{1,3}([,.\s]\d{3})+([,.]\d+)?", cell)
    ]
    pointed = any(re.fullmatch(r"[-+]?\d*\.\d+", cell) for cell in cells)
    suspects = [cell for cell in grouped if math.isnan(_number(cell)) or (pointed and "," in cell)]
    if len(suspects) > 2:  # fewer are garbled lines
        raise LifesignError(f"{suspects[0]!r} has a thousands separator; export plain numbers")


def _parse(lines: list[str], stored: dict[str, Any]) -> Table:
    dialect = _sniff(lines)
    tail = lines[-SNIFFED_LINES:]
    _refuse_thousands([cell for line in tail for cell in dialect.cells(line)])
    widths = Counter(len(dialect.cells(line)) for line in tail if dialect.is_data(line))
    width = widths.most_common(1)[0][0] if widths else 0
    first = next(
        (
            n
            for n, line in enumerate(lines)
            if dialect.is_data(line) and len(dialect.cells(line)) == width
        ),
        None,
    )
    if first is None:
        raise LifesignError(
            f"no numbers found (it begins {lines[0][:40]!r}); give a table with a sample a row"
        )
    names, units = _header(lines[:first], dialect, width)
    values, garbled = _values(lines[first:], dialect, width)
    if 2 * garbled > len(values):
        raise LifesignError(
            f"{garbled} of {len(values)} rows are not {width} numbers; give a sample a row"
        )
    warnings = (f"{garbled} rows could not be read",) if garbled else ()
    return Table(values=values, names=names, units=units, warnings=warnings, **stored)


def _header(
    lines: list[str], dialect: _Dialect, width: int
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names and the units, from the last lines above the data that could be either."""
    rows = [[line.strip()] if width == 1 else dialect.cells(line) for line in lines]
    rows = [
        (row + [""] * width)[:width]
        for row in rows
        if not any(row[width:]) and sum(map(bool, row)) >= min(2, width - 1)
    ]
    if len(rows) > 1 and any(map(UNIT.fullmatch, rows[-1])):
        return tuple(rows[-2]), tuple(rows[-1])
    return tuple(rows[-1]) if rows else ("",) * width, ()


def _values(lines: list[str], dialect: _Dialect, width: int) -> tuple[Floats, int]:
    """The rows, and how many were garbled. Those stay in as NaN, so that time does not shift."""
    try:
        return np.loadtxt(lines, delimiter=dialect.separator, ndmin=2, comments=None), 0
    except ValueError:
        pass
    values, garbled = np.full((len(lines), width), np.nan), 0
    for row, line in zip(values, lines, strict=True):
        numbers = dialect.numbers(line)
        if len(numbers) >= width and not any(map(math.isfinite, numbers[width:])):
            row[:] = numbers[:width]
        garbled += not np.isfinite(row).any()
    return values, garbled


def encode(recording: Recording) -> bytes:
    """Rows in gaps are left out, and the time column shows it."""
    stored = {**metadata.encode(recording), "carrier_ghz": recording.carrier_ghz}
    time_s = np.arange(len(recording.samples)) / recording.sample_rate_hz
    measured = np.ones(len(time_s), dtype=bool)
    for start_s, stop_s in recording.gaps_s:
        measured &= (time_s < start_s) | (time_s >= stop_s)
    columns = {"time_s": time_s.round(9)}
    if recording.is_iq:
        columns |= {"i": recording.samples.real, "q": recording.samples.imag}
    else:
        columns["signal"] = recording.samples.real
    out = io.StringIO()
    out.write(f"{OUR_COMMENT}{json.dumps(stored)}\n")
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(np.stack(list(columns.values()), axis=1)[measured].tolist())
    return out.getvalue().encode()
