"""A result as a few lines that a person can read."""

from __future__ import annotations

from rich.text import Text

from lifesign.result import Reading, Result, Verdict

STYLES = {
    Verdict.LISTENING: "bold",
    Verdict.BREATHING: "bold green",
    Verdict.HEARTBEAT: "bold red",
    Verdict.MOTION: "bold yellow",
    Verdict.NO_SIGN: "bold",
    Verdict.FAULT: "bold red",
}
MEANINGS = {
    Verdict.LISTENING: "too little data yet; record for 3 minutes if you can",
    Verdict.HEARTBEAT: "a pulse but no breathing: an emergency",
    Verdict.MOTION: "large movement hides the scene",
    Verdict.NO_SIGN: "nothing found so far, which does not rule out a survivor",
    Verdict.FAULT: "the sensor is blind (flat, stuck or clipped input); check its wiring and gain",
}


def printable(text: str) -> str:
    """Names from outside may hold control characters, which must not reach the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _word(verdict: Verdict) -> Text:
    return Text(verdict.value.replace("_", " ").upper(), STYLES[verdict])


def describe_reading(reading: Reading) -> Text:
    facts = []
    if reading.breathing_bpm is not None:
        facts.append(f"{reading.breathing_bpm:.1f} breaths a minute")
    if reading.verdict == Verdict.FAULT:
        facts.append(
            "flat, stuck or clipped input" if reading.threshold else "no link to the sensor"
        )
    else:
        if reading.evidence is not None:
            facts.append(f"evidence {reading.evidence:.1f} (needs {reading.threshold:.1f})")
        facts.append(f"dwell {reading.dwell_s:.0f} s, clutter {reading.clutter_dbfs:.0f} dBFS")
    word = _word(reading.verdict)
    return Text.assemble(
        f"{reading.time_s:6.0f} s  ", word, " " * (11 - len(word)), ", ".join(facts)
    )


def describe(name: str, result: Result) -> Text:
    verdict = result.verdict
    meaning = MEANINGS.get(verdict) or f"{result.breathing_bpm:.1f} breaths a minute"
    text = Text.assemble(f"{printable(name)}: ", _word(verdict), f", {meaning}")

    facts = []
    if result.first_detection_s is not None:
        facts.append(f"first found after {result.first_detection_s:.0f} s")
    if verdict == Verdict.NO_SIGN:
        facts.append(f"watched for {result.dwell_s:.0f} s")
        if result.clutter_rms is not None:
            facts.append(f"clutter {result.clutter_rms:.3g} RMS")
        if result.breathing_bpm is not None:
            facts.append(f"highest peak at {result.breathing_bpm:.1f} a minute")
    if result.snr_db is not None:
        facts.append(f"SNR {result.snr_db:.1f} dB")
    facts.append(
        f"method {result.method} on {result.duration_s:.0f} s at {result.sample_rate_hz:.4g} Hz"
    )
    text.append(f"\n  {'; '.join(facts)}", "dim")
    for warning in result.warnings:
        text.append(f"\n  note: {printable(warning)}", "yellow")
    return text
