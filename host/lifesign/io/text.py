"""Text tables: any common encoding, separator and decimal mark, with or without a header."""

from __future__ import annotations

import itertools
import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lifesign.errors import LifesignError
from lifesign.io import labview, limits, long_lines, metadata, serial_faults, text_lines
from lifesign.io.clock_time import ClockTimes
from lifesign.io.dialect import Dialect, refuse_thousands
from lifesign.io.metadata import OUR_COMMENT
from lifesign.io.storage import Spool, values_at
from lifesign.io.table import Table
from lifesign.io.text_rows import RowParser
from lifesign.recording import Floats

SNIFFED_LINES = 100
UNIT = re.compile(r"[(\[].*[)\]]|[mµμun]?s|[mµμu]?V|seconds?|volts?|counts", re.IGNORECASE)
LABEL = re.compile(r"(?m)(?:^|(?<=[\s,;|]))([A-Za-z_]\w{0,31}) ?[:=] *(?=[-+.\d])")
BANNER = re.compile(r"(?im)^\W*([IQ]) raw samples\W*$")
CLOCK_MARK = "86400.123456789"


@dataclass(frozen=True, kw_only=True)
class _Form:
    """What the top of the file shows about all of it."""

    dialect: Dialect
    clock_times: ClockTimes | None = None
    labels: tuple[str, ...] = ()
    """Of a log such as `I:2047,Q:2050`."""

    has_segments: bool = False
    """Whether headers come again between the rows, as in an .lvm."""

    def plain(self, text: str) -> str:
        if self.has_segments:
            return labview.without_headers(text)
        if self.clock_times:
            text = self.clock_times.rewritten(text, self.dialect.separator or " ")
        return LABEL.sub("", text) if self.labels else text


def read(path: Path, encoding: str) -> Table:
    if (size := path.stat().st_size) > limits.MOST_TEXT_BYTES:
        raise LifesignError(
            f"the file has {size / 1e9:.0f} GB of text, over the limit of"
            f" {limits.MOST_TEXT_BYTES / 1e9:.0f}; split it"
        )
    blocks = text_lines.blocks(path, encoding)
    top = next(blocks, "")
    lines = _lines(top)
    if not lines:
        raise LifesignError("the file is empty; record again, or check that it was copied whole")
    if BANNER.search(top[: text_lines.HEAD_BYTES]):
        raise LifesignError(
            "this is a Sense2GoL log: short blocks of I and Q under banners, with unknown pauses"
            " between them, which cannot show breathing; log one unbroken I,Q pair a line"
        )
    if long_lines.is_one(lines):
        return long_lines.read(itertools.chain([top], blocks), max(lines, key=len))
    known: dict[str, Any] = _stored(top)
    units: tuple[str, ...]
    if lines[0].startswith(labview.MARK):
        header = labview.parse(lines)
        form, lines = (
            _Form(dialect=header.dialect, has_segments=True),
            _lines(labview.without_headers(top)),
        )
        parser = _parser(lines, form.dialect, [])[0]
        names, units = tuple((header.names + [""] * parser.width)[: parser.width]), ()
        has_times = 0 in parser.numeric and names[0] == "X_Value"
        known |= {"sample_rate_hz": header.sample_rate_hz, "clock": 0 if has_times else None}
    else:
        form, known["clock"] = _form(_sample(lines))
        lines = _lines(form.plain(top)) if form.clock_times or form.labels else lines
        parser, first = _parser(lines, form.dialect, None)
        names, units = _header(lines[:first], form.dialect, parser.width, known["clock"])
        if form.labels:
            names = ("",) * (parser.width - len(form.labels)) + form.labels[-parser.width :]
        lines = lines[first:]

    spool, mended = Spool(), 0
    for part in itertools.chain([lines], (_lines(form.plain(block)) for block in blocks)):
        values = parser.parse(part)
        if "carrier_ghz" not in known:  # what lifesign wrote itself never crossed a serial line
            values, count = serial_faults.repaired(values)
            mended += count
        spool.append(values.tobytes())
        rows = spool.size // (8 * parser.width)
        limits.require_size(rows, parser.width)
        if 2 * parser.garbled > rows:
            raise LifesignError(
                f"{parser.garbled} of {rows} rows are not {parser.width} numbers; give a sample"
                " a row"
            )

    def read_rows(start: int, stop: int, columns: Sequence[int]) -> Floats:
        return values_at(spool.read, 0, np.dtype((float, (parser.width,))), start, stop)[:, columns]

    counts = {
        "rows could not be read": parser.garbled,
        "lines of text among the rows were skipped": parser.remarks,
        "counts were run together or cut short": mended,
    }
    warnings = tuple(f"{count} {what}" for what, count in counts.items() if count)
    return Table(rows=rows, read=read_rows, names=names, units=units, warnings=warnings, **known)


def _lines(text: str) -> list[str]:
    """Without comments and empty rows."""
    if text[:1].isdigit() and text.endswith("\n") and not re.search(r"\n[^-\d]", text):
        return text.split("\n")[:-1]
    return [line for line in text.split("\n") if line.strip(' \t,;"\x1a\0') and line[0] not in "#%"]


def _sample(lines: list[str]) -> list[str]:
    """From the middle and the end of the first block, which are past any header."""
    middle = len(lines) // 2
    return lines[middle : middle + SNIFFED_LINES] + lines[middle + SNIFFED_LINES :][-SNIFFED_LINES:]


def _stored(top: str) -> dict[str, Any]:
    if (comment := re.search(f"(?m)^{OUR_COMMENT}({{.*)", top)) is None:
        return {}
    try:
        stored = json.loads(comment[1])
        carrier_ghz = float(stored["carrier_ghz"])
    except (KeyError, TypeError, ValueError, RecursionError):
        raise LifesignError("its '# lifesign' line is damaged; remove that line") from None
    return {"carrier_ghz": carrier_ghz, **metadata.decode(stored)}


def _form(sample: list[str]) -> tuple[_Form, int | None]:
    """Also the column of clock times, if there is one."""

    def most(found: Iterable[object]) -> bool:
        return 2 * sum(map(bool, found)) > len(sample)

    clock_times: ClockTimes | None = ClockTimes(
        comma_is_decimal=most(re.search("[;\t]", line) for line in sample)
    )
    assert clock_times is not None
    marked = bare = sample
    if most(map(clock_times.is_in, sample)):
        bare = [clock_times.marked(line, "", "1") for line in sample]
    else:
        clock_times = None
    labels = Counter(
        tuple(LABEL.findall(clock_times.marked(line, " ", "1") if clock_times else line))
        for line in sample
    ).most_common(1)[0][0]
    dialect, column = (
        Dialect.sniff([LABEL.sub("", line) for line in bare] if labels else bare),
        None,
    )
    if clock_times:
        marked = [clock_times.marked(line, dialect.separator or " ", CLOCK_MARK) for line in sample]
        places = Counter(
            n for line in marked for n, cell in enumerate(dialect.cells(line)) if cell == CLOCK_MARK
        )
        column = places.most_common(1)[0][0] if places else None
    return _Form(dialect=dialect, clock_times=clock_times, labels=labels), column


def _parser(lines: list[str], dialect: Dialect, header: list[str] | None) -> tuple[RowParser, int]:
    """Also the first line of data."""
    sample = [line for line in _sample(lines) if dialect.is_data(line)] or list(
        filter(dialect.is_data, lines[:SNIFFED_LINES])
    )
    refuse_thousands([cell for line in lines[-2 * SNIFFED_LINES :] for cell in dialect.cells(line)])
    if not sample:
        begins = f" (it begins {lines[0][:40]!r})" if lines else ""
        raise LifesignError(f"no numbers found{begins}; give a table with a sample a row")
    width = Counter(len(dialect.cells(line)) for line in sample).most_common(1)[0][0]
    limits.require_size(1, width)

    def is_row(line: str) -> bool:
        return dialect.is_data(line) and len(dialect.cells(line)) == width

    first = 0 if header is not None else next(n for n, line in enumerate(lines) if is_row(line))
    # An oscilloscope names its channels by number, and only the units below show that for a header.
    if (
        header is None
        and first + 2 < len(lines)
        and all(map(UNIT.fullmatch, dialect.cells(lines[first + 1])[:2] or [""]))
    ):
        first += 2
    rows = np.array(
        [dialect.numbers(line) for line in (*sample, *lines[first : first + 5]) if is_row(line)]
    )
    numeric = np.flatnonzero(np.isfinite(rows).any(axis=0)).tolist()
    return (
        RowParser(
            dialect=dialect,
            width=width,
            numeric=numeric,
            header=frozenset(lines[:first][-SNIFFED_LINES:]),
        ),
        first,
    )


def _header(
    lines: list[str], dialect: Dialect, width: int, clock: int | None
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names and the units, from the last lines above the data that could be either."""
    rows = [
        [line.strip()] if width == 1 else dialect.cells(line) for line in lines[-SNIFFED_LINES:]
    ]
    if clock is not None:  # a date and its time have become one cell
        rows = [
            (
                row[:clock] + row[clock + 1 :]
                if len(row) == width + 1 and row[clock].lower() == "date"
                else row
            )
            for row in rows
        ]
    rows = [
        (row + [""] * width)[:width]
        for row in rows
        if not any(row[width:]) and sum(map(bool, row)) >= min(2, width - 1)
    ]
    if len(rows) > 1 and any(map(UNIT.fullmatch, rows[-1])):
        return tuple(rows[-2]), tuple(rows[-1])
    return tuple(rows[-1]) if rows else ("",) * width, ()
