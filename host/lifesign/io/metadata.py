"""What lifesign stores beside the samples, the same in SigMF and in a table's comment."""

from __future__ import annotations

from dataclasses import asdict, fields
from typing import Any

from lifesign.errors import LifesignError
from lifesign.recording import Recording, Span, Truth

FORMAT_VERSION = 1


def encode(recording: Recording) -> dict[str, Any]:
    stored: dict[str, Any] = {"format_version": FORMAT_VERSION}
    if recording.rails is not None:
        stored["rails"] = list(recording.rails)
    if recording.truth is not None:
        stored["truth"] = asdict(recording.truth)
    return stored


def decode(stored: dict[str, Any]) -> dict[str, Any]:
    """The fields of a Table that the stored values give."""
    try:
        if stored.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
            raise LifesignError(
                f"format version {stored['format_version']} is newer than this lifesign reads "
                f"({FORMAT_VERSION}); upgrade lifesign"
            )
        known: dict[str, Any] = {}
        if "rails" in stored:
            known["rails"] = _span(stored["rails"])
        if "truth" in stored:
            names = {field.name for field in fields(Truth)}
            known["truth"] = Truth(
                **{
                    name: tuple(map(_span, value)) if isinstance(value, list) else value  # type: ignore[arg-type]
                    for name, value in stored["truth"].items()
                    if name in names
                }
            )
    except LifesignError:
        raise
    except (AttributeError, TypeError, ValueError) as error:
        raise LifesignError(f"its lifesign metadata is damaged ({error}); remove it") from None
    return known


def _span(pair: list[float]) -> Span:
    low, high = map(float, pair)
    return low, high
