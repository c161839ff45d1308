from fractions import Fraction
from itertools import permutations

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import belief as bf
from belief.fuzzy import (
    Capacity,
    LambdaMeasure,
    choquet_integral,
    fit_capacity,
    fit_lambda_measure,
    sugeno_integral,
)
from tests import oracle
from tests.oracle import FRAME, masses, near

densities = st.lists(st.floats(1e-6, 1), min_size=2, max_size=6)


@st.composite
def capacities(draw):
    count = draw(st.integers(1, 4))
    table = [0, *(draw(st.integers(0, 8)) / 8 for _ in range(2**count - 2)), 1]
    return Capacity([max(table[b] for b in range(a + 1) if b & a == b) for a in range(2**count)])


def true_lambda(values):
    """By bisection with 120 digits."""
    with mpmath.workdps(120):
        values = [mpmath.mpf(value) for value in values]
        if sum(values) == 1:
            return 0
        low, high = map(mpmath.mpf, (-1, 0) if sum(values) > 1 else (0, 1e40))
        for _ in range(300):
            middle = (low + high) / 2
            above = (mpmath.fprod(1 + middle * value for value in values) - 1) / middle > 1
            low, high = (low, middle) if above else (middle, high)
        return float(low)


@pytest.mark.parametrize(
    "values",
    [
        [0.25, 0.25, 0.5],
        [0.25, 0.25, 0.5 + 1e-12],
        [0.25, 0.25, 0.5 - 1e-12],
        [0.1] * 10,
        [0.99] * 5,
        [0.99] * 50,
        [1e-6] * 3,
        [0, 0.3, 0.4],
        [1, 0.3, 0.4],
        [1, 1],
        [1 - 1e-10, 1e-9],
        [1e-15, 1e-15],
        [1e-4] * 500,
        [1],
    ],
)
def test_lambda_on_hard_cases(values):
    assert LambdaMeasure(values).lambda_ == pytest.approx(true_lambda(values), rel=1e-12, abs=1e-30)


@given(densities)
def test_lambda_measure_obeys_its_rule(values):
    g = LambdaMeasure(values)
    assert g.lambda_ == pytest.approx(true_lambda(values), rel=1e-9, abs=1e-15)
    a, b = g({0}), g(range(1, len(values)))
    assert a + b + g.lambda_ * a * b == near(1)
    table = Capacity(g.to_dense())
    assert g.shapley() == near(table.shapley())
    assert g.interaction({0, 1}) == near(table.interaction({0, 1}))
    kind = "belief" if g.lambda_ >= 0 else "plausibility"
    assert list(g.to_mass_function().to_dense(kind)) == near(list(g.to_dense()))


def test_exact_and_symbolic_lambda():
    assert LambdaMeasure([Fraction(1, 4), Fraction(1, 2)]).lambda_ == 2
    for count in (3, 4):
        g = LambdaMeasure([Fraction(n, 20) for n in range(1, count + 1)])
        assert float(g.lambda_) == near(true_lambda([n / 20 for n in range(1, count + 1)]))
    mixed = LambdaMeasure([sympy.Rational(1, 10), 0.1, 0.2, 0.25])
    assert float(mixed.lambda_) == near(true_lambda([0.1, 0.1, 0.2, 0.25]))
    a, b, c, d = sympy.symbols("a:d", positive=True)
    g = LambdaMeasure([a, b, c])
    assert sympy.simplify(g({0, 1}) + c + g.lambda_ * c * g({0, 1})) == 1
    four = LambdaMeasure([a, b, c, d])
    assert four({0, 1}) == a + b + a * b * four.lambda_
    assert four.equation.has(four.lambda_)
    with pytest.raises(bf.SymbolicError):
        sugeno_integral([0.1, 0.2, 0.3], g)


@given(capacities())
def test_capacity_indices(g):
    sources = list(g.frame)
    orders = list(permutations(sources))
    for source, value in g.shapley().items():
        before = [order[: order.index(source)] for order in orders]
        assert value == near(np.mean([g([*s, source]) - g(s) for s in before]))
    if len(sources) > 1:
        before = [order[: order.index(0)] for order in permutations([0, *sources[2:]])]
        second = [g([*s, 0, 1]) - g([*s, 0]) - g([*s, 1]) + g(s) for s in before]
        assert g.interaction({0, 1}) == near(np.mean(second))
    assert Capacity.from_moebius(g.moebius()) == g.conjugate().conjugate() == g


@pytest.mark.parametrize("rows", [1, 600])
@given(g=st.one_of(capacities(), densities.map(LambdaMeasure)), data=st.data())
def test_integrals_equal_their_definitions(rows, g, data):
    x = [data.draw(st.integers(0, 4)) for _ in g.frame]
    sugeno = max(min(g(s), *(x[i] / 4 for i in s)) for s in oracle.subsets(g.frame)[1:])
    choquet = sum(g([i for i in g.frame if x[i] >= level]) for level in range(1, 5))
    values = np.tile(np.array(x, dtype=np.uint8), (rows, 1))
    assert sugeno_integral(values / 4, g)[-1] == near(sugeno)
    assert choquet_integral(values, g)[-1] == near(choquet)
    assert choquet_integral(values[None] - 3.0, g)[0, -1] == near(choquet - 3)


@pytest.mark.parametrize("count", [9, 300])
def test_integrals_on_many_sources(count):
    rng = np.random.default_rng(0)
    g, x = LambdaMeasure(rng.random(count) / count), rng.random((600, count))
    levels = {value: g(np.flatnonzero(x[0] >= value)) for value in x[0]}
    assert sugeno_integral(x, g)[0] == near(max(map(min, levels.items())))
    rising = sorted(levels)
    assert choquet_integral(x, g)[0] == near(
        np.diff(rising, prepend=0) @ [*map(levels.get, rising)]
    )


@given(masses(), st.lists(st.integers(-9, 9), min_size=4, max_size=4))
def test_expectations_are_choquet_integrals(m, values):
    belief, plausibility = Capacity.from_belief(m), Capacity.from_plausibility(m)
    assert choquet_integral(values, belief) == near(bf.lower_expectation(m, values))
    assert choquet_integral(values, plausibility) == near(bf.upper_expectation(m, values))
    assert belief.shapley() == near({x: m.pignistic()[x] for x in FRAME})


def test_pandas_labels_are_matched_by_name():
    g = LambdaMeasure([0.1, 0.6], names=["price", "quality"])
    table = pd.DataFrame({"quality": [1.0], "price": [0.0]})
    assert choquet_integral(table, g)[0] == choquet_integral(table.iloc[0], g) == 0.6
    with pytest.raises(bf.FrameError, match="'Price'"):
        choquet_integral(table.rename(columns=str.title), g)


def planted():
    terms = np.zeros(16)
    terms[[1, 2, 4, 8, 3, 12, 5]] = 0.3, 0.25, 0.2, 0.15, -0.25, 0.25, 0.1
    return Capacity.from_moebius(terms)


@pytest.mark.parametrize(("noise", "tolerance"), [(0, 1e-7), (0.02, 0.02)])
def test_a_planted_capacity_is_recovered(noise, tolerance):
    rng = np.random.default_rng(0)
    x = rng.random((2000, 4))
    fitted = fit_capacity(x, choquet_integral(x, planted()) + rng.normal(0, noise, 2000))
    assert fitted.to_dense() == pytest.approx(planted().to_dense(), abs=tolerance)


@pytest.mark.parametrize(("sources", "k"), [(3, 3), (4, 2), (4, 4), (5, 3)])
@pytest.mark.parametrize("samples", [3, 12, 200])
def test_the_fit_is_the_constrained_optimum(samples, sources, k):
    sets = [{i for i in range(sources) if mask >> i & 1} for mask in range(1, 2**sources)]
    terms = [s for s in sets if len(s) <= k]
    gains = np.array([[i in t and t <= s for t in terms] for s in sets for i in s], dtype=float)
    for seed in range(20):
        rng = np.random.default_rng(seed)
        x = rng.random((samples, sources))
        y = x @ rng.normal(0.3, 1, sources) + x[:, 0] * x[:, 1]
        design = np.column_stack([x[:, list(t)].min(axis=1) for t in terms])
        fitted = choquet_integral(x, fit_capacity(x, y, k=k))
        # The error is convex, so no capacity improves on it by more than its tangent does.
        slope = 2 * (fitted - y) / samples
        lowest = linprog(
            slope @ design, -gains, np.zeros(len(gains)), [[1] * len(terms)], [1], (None, None)
        )
        assert slope @ fitted == pytest.approx(lowest.fun, abs=1e-11)


@pytest.mark.parametrize("values", [[0.1, 0.3, 0.2], [0.7, 0.6, 0.5, 0.2], [0.2, 0.8]])
def test_a_planted_lambda_measure_is_recovered(values):
    x = np.random.default_rng(0).random((300, len(values)))
    fitted = fit_lambda_measure(x, choquet_integral(x, LambdaMeasure(values)))
    assert fitted.densities == pytest.approx(values, abs=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: LambdaMeasure([0, 0, 0.5]), "at least two"),
        (lambda: LambdaMeasure([0.5, 1.5]), "density 1 must be between 0 and 1"),
        (lambda: LambdaMeasure([0.5, np.nan]), "NaN"),
        (lambda: LambdaMeasure([1e-200] * 2), "range of floats"),
        (lambda: LambdaMeasure([]), "list of densities"),
        (lambda: LambdaMeasure([0.01] * 40).to_dense(), "limit"),
        (lambda: Capacity([0, 0.5, 0, 0.4, 0, 1, 1, 1], names=["x", "y", "z"]), r"\{x\}.*\{x, y\}"),
        (lambda: Capacity([0, 0.5, 1]), r"2\^n values"),
        (lambda: Capacity([0, 0.5]), "all sources must be 1"),
        (lambda: sugeno_integral([0.1, 0.2], planted()), "each of the 4 sources"),
        (lambda: sugeno_integral([0, 0, -1, 0], planted()), "negative"),
        (lambda: choquet_integral([0, 0, np.nan, 0], planted()), "NaN"),
        (lambda: fit_capacity(np.ones((3, 30)), np.ones(3)), "limit"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
