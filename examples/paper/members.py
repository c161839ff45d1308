"""Patterns split by group, and the scores of one neural network for each feature set."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from belief.core.errors import BeliefError

__all__ = ["FOLDS", "PARTS", "TEST", "Patterns", "deal_groups", "member_scores", "stack_features"]

# Groups are dealt into parts: the training folds 0, 1 and 2, and the test set.
FOLDS = 3
TEST = FOLDS
PARTS = FOLDS + 1
HIDDEN_UNITS = 32
EPOCHS = 60


@dataclass(frozen=True)
class Patterns:
    """Feature sets shaped (patterns, features), with each pattern's class, group and part.

    A group is what must not be shared: a tile of pixels, a sentence or a recording.
    """

    features: Mapping[str, NDArray]
    labels: NDArray
    groups: NDArray
    parts: NDArray

    def __post_init__(self) -> None:
        placed = set(zip(self.groups.tolist(), self.parts.tolist(), strict=True))
        if len(placed) != len({group for group, _ in placed}):
            raise BeliefError("a group lies in two parts, so training would see test data")

    def of_classes(self, classes: Iterable[str]) -> "Patterns":
        """Only the patterns of these classes."""
        keep = np.isin(self.labels, list(classes))
        features = {name: values[keep] for name, values in self.features.items()}
        return Patterns(features, self.labels[keep], self.groups[keep], self.parts[keep])


def stack_features(batches: list[dict[str, NDArray]]) -> dict[str, NDArray]:
    """Join batches of patterns, feature set by feature set."""
    return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}


def deal_groups(groups: NDArray, parts: int, rng: np.random.Generator) -> NDArray:
    """The part of each pattern, when whole groups are shuffled and dealt out evenly."""
    distinct, group_of_pattern = np.unique(groups, return_inverse=True)
    return (rng.permutation(len(distinct)) % parts)[group_of_pattern]


def member_scores(patterns: Patterns, *, seed: int, n_jobs: int) -> tuple[NDArray, NDArray]:
    """Out-of-fold training scores, and test scores, shaped (patterns, feature sets, classes).

    Each part is scored by networks trained on the training folds other than itself.
    """
    _check_every_class_is_learnt(patterns)
    labels, parts = patterns.labels, patterns.parts
    jobs = [
        (member, values, (parts != part) & (parts != TEST), parts == part)
        for member, values in enumerate(patterns.features.values())
        for part in range(PARTS)
    ]
    outputs = Parallel(n_jobs=n_jobs)(
        delayed(_network_scores)(values[seen], labels[seen], values[held_out], seed)
        for _, values, seen, held_out in jobs
    )
    scores = np.empty((len(labels), len(patterns.features), len(np.unique(labels))))
    for (member, _, _, held_out), output in zip(jobs, outputs, strict=True):
        scores[held_out, member] = output
    return scores[parts != TEST], scores[parts == TEST]


def _check_every_class_is_learnt(patterns: Patterns) -> None:
    if len(np.unique(patterns.parts)) < PARTS:
        raise BeliefError(
            f"too few separate groups of data for {FOLDS} training folds and a test set: add data"
        )
    for label in np.unique(patterns.labels).tolist():
        folds = set(patterns.parts[patterns.labels == label].tolist()) - {TEST}
        if len(folds) < 2:
            raise BeliefError(
                f"class {label!r} occurs in {len(folds)} of the {FOLDS} training folds and needs "
                "2: add data, or ask for fewer classes"
            )


def _network_scores(train: NDArray, labels: NDArray, held_out: NDArray, seed: int) -> NDArray:
    network = MLPClassifier(
        (HIDDEN_UNITS,), learning_rate_init=0.01, max_iter=EPOCHS, random_state=seed
    )
    # The number of epochs is a budget, so stopping at it is expected.
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore", ConvergenceWarning)
        model = make_pipeline(StandardScaler(), network).fit(train, labels)
        return model.predict_proba(held_out)
