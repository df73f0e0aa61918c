"""Fits the detector's network, or sets its thresholds, on our own simulator and seeds.

Both run the compiled core, so the order is: weights, tools/make_tables.py, thresholds,
tools/make_tables.py, with tools/run --version after each make_tables to compile it again.
"""

from __future__ import annotations

import argparse
import json
from typing import Any

import numpy as np

from fitting import examples, thresholds, training
from lifesign.reference import model


def quantised(layers: training.Layers) -> list[dict[str, Any]]:
    def whole(values: training.Array) -> object:
        return np.rint(values * model.WEIGHT_SCALE).astype(int).tolist()

    return [{"weights": whole(weights.T), "biases": whole(biases)} for weights, biases in layers]


def store(**changed: object) -> None:
    text = json.dumps(json.loads(model.MODEL_PATH.read_text()) | changed, separators=(",", ":"))
    model.MODEL_PATH.write_text(text.replace("],", "],\n") + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    jobs = parser.add_subparsers(dest="job", required=True)
    weights = jobs.add_parser("weights")
    weights.add_argument("--scenes", type=int, default=44_000)
    weights.add_argument("--epochs", type=int, default=12)
    jobs.add_parser("thresholds").add_argument(
        "--scenes", type=int, default=1000, help="of each kind"
    )
    options = parser.parse_args()
    if options.job == "weights":
        store(layers=quantised(training.fit(*examples.collect(options.scenes), options.epochs)))
    else:
        store(thresholds=thresholds.calibrate(options.scenes))


if __name__ == "__main__":
    main()
