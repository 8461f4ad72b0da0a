"""Late acceptance on the order and the sizes of sublots, compiled with numba."""

import numpy as np
from numba import njit


def declines(instance):
    return "contiguous jobs" if instance.contiguous else None


@njit(cache=True)
def search(run, rng, memory=200, resize=0.3):
    order, weights = np.arange(run.sublots), np.ones(run.sublots)
    value = run.evaluate_sublots(order, weights)
    history = np.full(memory, value)
    while run.progress < 1:
        a, b = int(rng.random() * run.sublots), int(rng.random() * run.sublots)
        weight, slot = weights[a], run.evaluations % memory
        if rng.random() < resize:
            weights[a], b = max(0.0, weight + rng.random() - 0.5), a
        order[a], order[b] = order[b], order[a]
        new = run.evaluate_sublots(order, weights)
        if new <= max(value, history[slot]):
            value = new
        else:
            order[a], order[b], weights[a] = order[b], order[a], weight
        history[slot] = value
