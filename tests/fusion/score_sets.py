"""Synthetic scores for tests and benchmarks."""

import numpy as np
from scipy.special import softmax


def make_scores(n_samples, n_members, n_classes, *, signal=2.0, seed=0):
    """Scores of correlated, unequal and miscalibrated classifiers, and the true columns."""
    random = np.random.default_rng(seed)
    y = np.arange(n_samples) % n_classes
    skill = signal * np.linspace(1.2, 0.6, n_members)[:, None]
    sharpness = np.resize([1.0, 3.0, 0.5], n_members)[:, None]
    logits = 0.8 * random.normal(size=(n_samples, n_members, n_classes))
    logits += 0.6 * random.normal(size=(n_samples, 1, n_classes))
    logits += skill * np.eye(n_classes)[y][:, None]
    return softmax(sharpness * logits, axis=2), y


def split_scores(n_train, n_test, n_members, n_classes, **options):
    scores, y = make_scores(n_train + n_test, n_members, n_classes, **options)
    return scores[:n_train], y[:n_train], scores[n_train:], y[n_train:]


def harden(scores):
    return np.eye(scores.shape[2])[scores.argmax(axis=2)]
