"""Measures of uncertainty, in bits, of normalised masses."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from belief.analysis.flattest import flattest_probability
from belief.analysis.numeric import float_rows, plain, require_normal
from belief.analysis.probability import plausibility_transform
from belief.core.bitsets import Words, row_blocks, word_membership
from belief.core.in_blocks import in_blocks
from belief.core.lazy import blockwise
from belief.core.operations import AnyMass

__all__ = [
    "aggregate_uncertainty",
    "deng_entropy",
    "discord",
    "jirousek_shenoy_entropy",
    "nonspecificity",
]

Array = NDArray[Any]


@blockwise()
def nonspecificity(m: AnyMass) -> Any:
    """Σ m(A) log₂ |A| (Dubois and Prade 1985).

    >>> from belief import vacuous
    >>> nonspecificity(vacuous(range(8)))
    3.0
    """
    words, masses = _rows(m, "nonspecificity")
    return plain(m, np.tensordot(np.log2(_sizes(words)), masses, 1))


@blockwise()
def discord(m: AnyMass) -> Any:
    """-Σ m(A) log₂ Σ m(B) |A ∩ B| / |B| (Klir and Ramer 1990).

    >>> from belief import bayesian
    >>> discord(bayesian(["a", "b"], [0.5, 0.5]))
    1.0
    """
    require_normal(m, "discord")
    return in_blocks(_discord, [m], len(m.frame))


def _discord(sources: Sequence[AnyMass]) -> Any:
    (m,) = sources
    words, masses = float_rows(m, "discord")
    # The inner sum is the pignistic probability of A.
    probability = np.array(list(m.pignistic().values()), dtype=float)
    agreement = np.concatenate(
        [
            np.tensordot(word_membership(words[:, block], len(m.frame)), probability, 1)
            for block in row_blocks(len(masses), len(m.frame))
        ]
    )
    return plain(m, _cross_entropy(masses, agreement))


@blockwise()
def deng_entropy(m: AnyMass) -> Any:
    """-Σ m(A) log₂ (m(A) / (2^|A| - 1)) (Deng 2016).

    >>> from belief import vacuous
    >>> round(deng_entropy(vacuous(["a", "b"])), 3)
    1.585
    """
    words, masses = _rows(m, "Deng's entropy")
    sizes = _sizes(words)
    log_subsets = sizes + np.log2(1 - 0.5 ** np.minimum(sizes, 64))
    return plain(m, _cross_entropy(masses, masses) + np.tensordot(log_subsets, masses, 1))


@blockwise()
def jirousek_shenoy_entropy(m: AnyMass) -> Any:
    """The plausibility transform's Shannon entropy plus nonspecificity (Jiroušek and Shenoy 2018).

    >>> from belief import vacuous
    >>> jirousek_shenoy_entropy(vacuous(["a", "b"]))
    2.0
    """
    spread = nonspecificity(m)
    probability = np.array(list(plausibility_transform(m).values()), dtype=float)
    return plain(m, spread + _cross_entropy(probability, probability))


@blockwise()
def aggregate_uncertainty(m: AnyMass) -> Any:
    """The greatest Shannon entropy of a probability between bel and pl (Harmanec and Klir 1994).

    >>> from belief import simple_support
    >>> aggregate_uncertainty(simple_support(["a", "b"], "a", mass=0.3))
    1.0
    """
    require_normal(m, "aggregate uncertainty")
    return in_blocks(_greatest_entropy, [m], 8 * len(m.frame))


def _greatest_entropy(sources: Sequence[AnyMass]) -> Any:
    (m,) = sources
    words, masses = float_rows(m, "aggregate uncertainty")
    rows = masses.reshape(len(masses), -1 if masses.size else 0)
    probability = flattest_probability(words, rows, len(m.frame))
    return plain(m, _cross_entropy(probability, probability).reshape(masses.shape[1:]))


def _rows(m: AnyMass, operation: str) -> tuple[Words, Array]:
    require_normal(m, operation)
    return float_rows(m, operation)


def _sizes(words: Words) -> Array:
    # A MassArray may list the empty set with no mass on it.
    return np.maximum(np.bitwise_count(words).sum(axis=0), 1).astype(float)


def _cross_entropy(weights: Array, probabilities: Array) -> Array:
    terms = np.log2(probabilities, out=np.zeros(weights.shape), where=probabilities > 0)
    terms *= weights
    return np.asarray(0.0 - terms.sum(axis=0))
