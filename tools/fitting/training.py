"""Fits the network: a softmax over "no breathing" and the 64 rates, by Adam on minibatches."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lifesign.reference import model

Array = NDArray[np.float32]
Layers = list[tuple[Array, Array]]

HIDDEN = (40, 24)
BATCH = 96
LEARNING_RATE = 6e-3
WEIGHT_DECAY = 0.01
# A false alarm at any of 86 moments spoils a dwell, so the empty side of the odds matters most.
EMPTY_WEIGHT = 5.0
# How far, in points of the grid, the rate of the moment strays from the scene's median.
RATE_SPREAD = 1.2
NEGLIGIBLE = 2e-4

RATES = len(model.RATES_BPM)


def inputs(examples: NDArray[np.float16]) -> Array:
    """One row of inputs for each example and rate."""
    points, (rows, offsets) = len(model.GRID_HZ), model.taps().T
    table = np.zeros((len(examples), examples.shape[1] + RATES + 1), np.float32)
    table[:, : examples.shape[1]] = examples
    table[:, -RATES - 1 : -1] = np.arange(RATES) / 32 - 1
    rate = np.arange(RATES)[:, None]
    index = np.hstack(
        [
            np.where(offsets + rate < points, rows * points + offsets + rate, table.shape[1] - 1),
            0 * rate + examples.shape[1] - model.CONTEXT + np.arange(model.CONTEXT),
            examples.shape[1] + rate,
        ]
    )
    return np.take(table, index.ravel(), axis=1).reshape(-1, index.shape[1])


def forward(layers: Layers, first: Array) -> list[Array]:
    """The input of each layer, then the log odds."""
    values = [first]
    for number, (weights, biases) in enumerate(layers, 1):
        out = values[-1] @ weights
        out += biases
        values.append(out if number == len(layers) else np.maximum(out, 0, out=out))
    return values


def _loss(odds: Array, rate_bpm: NDArray[np.float64]) -> tuple[float, Array]:
    """The mean cross-entropy, and each example's gradient with respect to its odds."""
    empty = np.isnan(rate_bpm)[:, None]
    position = np.log2(np.nan_to_num(rate_bpm, nan=15) / model.RATES_BPM[0]) * model.PER_OCTAVE
    right = odds - (np.arange(RATES) - position[:, None]) ** 2 / (2 * RATE_SPREAD**2)
    total = np.logaddexp(0, _log_sum(odds))
    wanted = _log_sum(right)
    chance = np.exp(odds - total)
    loss = np.where(empty, EMPTY_WEIGHT * total, total - wanted)
    slope = np.where(empty, EMPTY_WEIGHT * chance, chance - np.exp(right - wanted))
    return float(loss.mean()), slope.astype(np.float32)


def _log_sum(values: NDArray[np.floating]) -> NDArray[np.floating]:
    top = values.max(axis=1, keepdims=True)
    return np.asarray(top + np.log(np.exp(values - top).sum(axis=1, keepdims=True)))


def _backward(layers: Layers, values: list[Array], slope: Array) -> list[Array]:
    """Gradients in the order of the flattened layers. Most rates are far out of the running."""
    live = np.flatnonzero(np.abs(slope) > NEGLIGIBLE)
    slope = slope.reshape(-1, 1)[live] / np.float32(BATCH)
    gradients: list[Array] = []
    for depth in reversed(range(len(layers))):
        below = values[depth][live]
        gradients = [below.T @ slope, slope.sum(axis=0), *gradients]
        if depth:
            slope = (slope @ layers[depth][0].T) * (below > 0)
    return gradients


def fit(examples: NDArray[np.float16], rate_bpm: NDArray[np.float64], epochs: int) -> Layers:
    rng = np.random.default_rng(0)
    sizes = (inputs(examples[:1]).shape[1], *HIDDEN, 1)
    layers = [
        (rng.normal(0, a**-0.5, (a, b)).astype(np.float32), np.zeros(b, np.float32))
        for a, b in pairwise(sizes)
    ]
    layers[-1][1][:] = -np.log(RATES * EMPTY_WEIGHT)
    parameters = [array for layer in layers for array in layer]
    means, squares = [0 * p for p in parameters], [0 * p for p in parameters]
    batches, step = len(examples) // BATCH, 0
    for epoch in range(epochs):
        losses = []
        for batch in rng.permutation(len(examples))[: batches * BATCH].reshape(-1, BATCH):
            values = forward(layers, inputs(examples[batch]))
            loss, slope = _loss(values[-1].reshape(BATCH, RATES), rate_bpm[batch])
            losses.append(loss)
            step += 1
            rate = LEARNING_RATE * min(step / 100, 1) * (1 - step / (batches * epochs))
            gradients = _backward(layers, values, slope)
            for value, gradient, mean, square in zip(
                parameters, gradients, means, squares, strict=True
            ):
                mean += 0.1 * (gradient - mean)
                square += 0.005 * (gradient**2 + 1e-14 - square)
                value -= rate * (mean / np.sqrt(square / (1 - 0.995**step)) + WEIGHT_DECAY * value)
        print(f"epoch {epoch + 1} of {epochs}: loss {np.mean(losses):.4f}", flush=True)
    return layers
