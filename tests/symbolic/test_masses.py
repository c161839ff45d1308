from fractions import Fraction

import pytest
import sympy

import belief as bf
from belief import MassFunction
from tests import oracle
from tests.oracle import FRAME

p, q, r = sympy.symbols("p q r", positive=True)
POINT = {p: sympy.Rational(1, 3), q: sympy.Rational(1, 5), r: sympy.Rational(3, 4)}
A = MassFunction(FRAME, {"a": p, ("a", "b"): q, FRAME: 1 - p - q})
B = MassFunction(FRAME, {("b", "c"): r, FRAME: 1 - r})


@pytest.mark.parametrize("rule", sorted(set(oracle.RULES) - {"cautious"}))
def test_substituting_after_a_rule_equals_its_definition(rule):
    result = bf.combine([A, B, A], rule)
    assert not any(mass.has(sympy.Float) for _, mass in result.items())
    numbers = [m.subs(POINT) for m in (A, B, A)]
    assert oracle.exact(result.subs(POINT)) == oracle.RULES[rule](numbers)


@pytest.mark.parametrize("kind", ["belief", "plausibility", "commonality", "conjunctive_weights"])
def test_tables_round_trip(kind):
    assert MassFunction.from_dense(FRAME, A.to_dense(kind), kind).simplify() == A.simplify()


def test_readings_are_formulas():
    assert sympy.expand(A.pignistic()["b"]) == (1 - p + q) / 4
    assert bf.discount(bf.categorical(FRAME, "a"), reliability=r)["a"] == r
    assert bf.discount(bf.bayesian(FRAME, {"a": 0.5, "b": 0.5}), reliability=r)["a"] == 0.5 * r
    assert sympy.simplify(bf.plausibility_transform(B)["b"] * (4 - 2 * r)) == 1
    assert bf.lower_expectation(B, [0, 1, 2, 3]) == r
    assert bf.conflict([A, B]) == p * r
    assert bf.decombine(A & B, B).simplify() == A.simplify()
    assert (A & B).diff(r)[frozenset("a")].factor() == p * (p - 1) / (p * r - 1) ** 2
    assert r"\{a\} & $p$" in A.to_latex()


def test_floats_and_sympy_numbers_mix_in_any_order():
    ms = [bf.simple_support(FRAME, "b", mass=0.25), B.subs(POINT)]
    for order in (ms, ms[::-1]):
        oracle.assert_masses(
            bf.combine(order, "cautious"), oracle.conjunctive([m.to_float() for m in ms])
        )


def test_fractions_stay_exact():
    m = bf.simple_support(FRAME, "a", mass=Fraction(1, 3))
    assert (m & m).pignistic()["b"] == Fraction(1, 9)


@pytest.mark.parametrize(
    "call",
    [
        lambda: bf.combine([A, B], "cautious"),
        lambda: bf.decide(A),
        lambda: bf.approximate(A, max_focal=1),
        lambda: bf.aggregate_uncertainty(A),
        lambda: bf.jousselme_distance(A, B),
        lambda: bf.from_likelihoods(FRAME, [p, q, r, 1]),
        lambda: bf.lower_expectation(A, [p, q, r, 1]),
        lambda: bf.MassArray.stack([A]),
        lambda: bf.monte_carlo_dempster([A, B]),
    ],
)
def test_what_must_order_symbols_says_so(call):
    with pytest.raises(bf.SymbolicError, match="subs"):
        call()


def test_symbolic_masses_are_checked():
    with pytest.raises(bf.InvalidMassError, match=r"sum to p \+ q"):
        MassFunction(FRAME, {"a": p, "b": q})
    with pytest.raises(bf.InvalidMassError, match="negative"):
        B.subs({r: 2})
    with pytest.raises(bf.InvalidMassError, match="not a finite real"):
        (A & B).subs({p: 1, q: 0, r: 1})
