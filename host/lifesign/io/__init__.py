"""Recordings from files and to files. `load` is the one way in."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from lifesign.errors import LifesignError
from lifesign.io import sigmf_files, text
from lifesign.io.table import to_recording
from lifesign.recording import Recording

__all__ = ["load", "save"]


def load(
    path: str | PathLike[str],
    *,
    sample_rate_hz: float | None = None,
    carrier_ghz: float | None = None,
    columns: Sequence[str | int] | str | int | None = None,
) -> Recording:
    """Reads a text table or a SigMF recording.

    `columns` are names, or numbers from 1: one for a single channel, two for I and Q.
    `sample_rate_hz` and `carrier_ghz` override what the file says.
    """
    path = Path(path)
    if sample_rate_hz is not None and not 0 < sample_rate_hz < math.inf:
        raise LifesignError(f"the sample rate must be a positive number, not {sample_rate_hz}")
    if isinstance(columns, str):
        columns = columns.split(",")
    wanted = [columns] if isinstance(columns, int) else columns
    try:
        table = sigmf_files.read(path) if sigmf_files.names_one(path) else text.read(path)
    except FileNotFoundError:
        raise LifesignError("no such file; check the path") from None
    except IsADirectoryError:
        raise LifesignError("this is a folder; name the files in it, as in folder/*.csv") from None
    except OSError as error:
        raise LifesignError(f"cannot be read ({error.strerror}); check the file's access") from None
    recording = to_recording(table, wanted, sample_rate_hz)
    return recording if carrier_ghz is None else replace(recording, carrier_ghz=carrier_ghz)


def save(recording: Recording, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """Writes a table if the name ends in .csv, else SigMF. Returns the file to `load`."""
    path = Path(path)
    if path.suffix.lower() == ".csv":
        contents = {path: text.encode(recording)}
    else:
        contents = sigmf_files.encode(recording, path)
    for target in contents:
        if target.exists() and not overwrite:
            raise LifesignError(f"{target} exists; choose another name, or overwrite with --force")
    # A file that is being replaced stays whole until all of its successor is on the disk.
    drafts = {target: target.with_name(f".{target.name}.part") for target in contents}
    try:
        for target, draft in drafts.items():
            draft.write_bytes(contents[target])
        for target, draft in drafts.items():
            draft.replace(target)
    except OSError as error:
        for draft in filter(Path.exists, drafts.values()):
            draft.unlink()
        raise LifesignError(f"cannot write {path} ({error.strerror}); check its folder") from None
    return list(contents)[-1]
