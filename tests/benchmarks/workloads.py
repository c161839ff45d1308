"""The workloads, each as (inputs at a scale, operation). Run by name, it times one first call."""

import operator
import sys
import time

import numpy as np

from belief import Frame, MassArray, combine, random_mass, simple_support


def pair(labels, focal_sets=None, more=1):
    """Two random mass functions, the second with ``more`` times the focal sets."""
    frame, counts = Frame(range(labels)), (focal_sets, focal_sets and focal_sets * more)
    return [random_mass(frame, n_focal=n, random_state=seed) for seed, n in enumerate(counts)]


def arrays(samples):
    tables = np.random.default_rng(0).dirichlet(np.ones(15), size=(2, samples))
    return [MassArray.from_dense(range(4), np.insert(table, 0, 0, axis=1)) for table in tables]


def supports(count):
    rng, frame = np.random.default_rng(0), Frame(range(10))
    return [
        simple_support(frame, frame.subset(mask), mass=mass)
        for mask, mass in zip(
            rng.integers(1, 1023, count), rng.uniform(0.01, 0.5, count), strict=True
        )
    ]


def labels(base, scale):
    return base + round(np.log2(scale))


WORKLOADS = {
    "Dempster, 3 labels, 3 × 3 focal sets": (
        lambda scale: pair(labels(3, scale), 3, scale),
        operator.and_,
    ),
    "Dempster, 20 labels, 1,000 × 1,000": (lambda scale: pair(20, 1000, scale), operator.and_),
    "Dempster, 200 labels, 300 × 300": (lambda scale: pair(200, 300, scale), operator.and_),
    "Conjunctive, 16 labels, all subsets": (
        lambda scale: pair(labels(16, scale)),
        lambda *sources: combine(sources, "conjunctive"),
    ),
    "Mass to commonality, 20 labels": (
        lambda scale: [random_mass(range(labels(20, scale)), random_state=0)],
        lambda m: m.to_dense("commonality"),
    ),
    "Dempster, 100,000 pairs on 4 labels": (lambda scale: arrays(100_000 * scale), operator.and_),
    "Dempster, 1,000 simple supports, 10 labels": (
        lambda scale: supports(1000 * scale),
        lambda *sources: combine(sources),
    ),
}

if __name__ == "__main__":
    make, operation = WORKLOADS[sys.argv[1]]
    inputs = make(1)
    start = time.perf_counter()
    operation(*inputs)
    print(time.perf_counter() - start)
    if "numba" in sys.modules:
        sys.exit("the first call loaded numba")
