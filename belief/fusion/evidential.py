"""The evidential combiner: each classifier's log odds are linear in its log scores."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from belief.fusion.dempster import OddsCombiner, fuse, softplus

__all__ = ["EvidentialCombiner"]


class EvidentialCombiner(OddsCombiner):
    """``evidential``: learned masses per classifier, joined by Dempster's rule."""

    def __init__(self, *, missing: str = "error", classes: Sequence | None = None) -> None:
        self.missing = missing
        self.classes = classes

    def _fit(self, scores: NDArray, targets: NDArray, weights: NDArray) -> None:
        _, n, k = scores.shape
        x = np.nan_to_num(np.log(scores + 1e-3)).transpose(1, 2, 0).copy()
        truth = np.arange(k)[:, None] == targets

        def objective(point: NDArray) -> tuple[float, NDArray]:
            extra = point[2 * n :].reshape(n, k, k)
            self.coef_ = extra + point[:n, None, None] * np.eye(k)
            self.intercept_ = point[n : 2 * n]
            odds = self._log_odds(scores)
            evidence = softplus(odds)
            singletons, frame = fuse(evidence.sum(axis=0))
            p = (singletons * truth).sum(axis=0) + frame / k + 1e-300
            slope = weights * (singletons + frame) * (1 - truth / p) * np.exp(odds - evidence)
            by_coef = slope @ x.swapaxes(1, 2)
            gradient = [np.einsum("nkk->n", by_coef), slope.sum(axis=(1, 2)), by_coef + 100 * extra]
            loss = -weights @ np.log(p) + 50 * (extra**2).sum()
            return loss, np.concatenate(gradient, axis=None)

        start = np.concatenate([np.full(n, 0.5), np.full(n, 2.0), np.zeros(n * k * k)])
        objective(
            minimize(objective, start, jac=True, method="L-BFGS-B", options={"maxiter": 80}).x
        )

    def _log_odds(self, scores: NDArray) -> NDArray:
        x = np.log(scores + 1e-3).transpose(1, 2, 0)
        return np.fmax(self.coef_ @ x + self.intercept_[:, None, None], -np.inf)
