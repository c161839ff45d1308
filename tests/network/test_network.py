import runpy
from collections import defaultdict
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import belief as bf
from belief import MassFunction, ProductFrame
from belief.network import Network, conditional_table, implication, relation
from tests import oracle
from tests.oracle import assert_masses, masses

DOMAINS = {"u": [0, 1], "v": [0, 1, 2], "w": [0, 1], "x": [0, 1], "y": [0, 1]}


@st.composite
def factors(draw):
    scope = draw(st.lists(st.sampled_from(list(DOMAINS)), min_size=1, max_size=2, unique=True))
    frame = ProductFrame({name: draw(st.permutations(DOMAINS[name])) for name in scope})
    return draw(masses(frame, empty=draw(st.integers(0, 9)) == 0, most=3))


def brute_force(ms):
    """The unnormalised joint, on tuples in the order of DOMAINS."""
    worlds = [dict(zip(DOMAINS, values, strict=True)) for values in product(*DOMAINS.values())]
    frame = bf.Frame(tuple(world.values()) for world in worlds)

    def extended(m, subset):
        variables = m.frame.variables
        return [tuple(w.values()) for w in worlds if tuple(w[v] for v in variables) in subset]

    return oracle.conjunctive(
        [MassFunction(frame, [(extended(m, s), mass) for s, mass in m.items()]) for m in ms]
    )


def projected(joint, pick):
    result = defaultdict(Fraction)
    for subset, mass in oracle.normalized(joint).items():
        result[frozenset(pick(dict(zip(DOMAINS, world, strict=True))) for world in subset)] += mass
    return result


def ring():
    names = list(DOMAINS)
    return [
        relation(DOMAINS, lambda a, b: a != b, variables=[a, b], confidence=Fraction(1, 2))
        for a, b in zip(names, names[1:] + names[:1], strict=True)
    ]


@given(st.lists(factors(), min_size=1, max_size=5), st.booleans(), st.booleans())
def test_networks_equal_the_brute_force_joint(ms, looped, observed):
    ms = ms[:2] + ring() if looped else ms
    network = Network(ms)
    first, last = next(iter(network.domains)), list(network.domains)[-1]
    evidence = {first: 1} if observed else None
    seen = [bf.on_variable(bf.categorical(DOMAINS[first], 1), first)] if observed else []
    joint = brute_force(ms + seen)
    assert network.conflict(evidence=evidence) == joint.get(oracle.EMPTY, 0)
    if not any(joint):
        with pytest.raises(bf.TotalConflictError, match="contradictory"):
            network.marginal(last, evidence=evidence)
        return
    floats = Network([m.to_float() for m in ms]).marginals(evidence=evidence)
    for name, marginal in network.marginals(evidence=evidence).items():
        assert oracle.exact(marginal) == projected(joint, lambda world, name=name: world[name])
        assert_masses(floats[name], marginal)
    for a, b in combinations(network.domains, 2):
        pair = network.marginal([b, a], evidence=evidence)
        assert oracle.exact(pair) == projected(joint, lambda w, a=a, b=b: (w[b], w[a]))


@given(st.lists(st.fractions("1/10", "9/10", max_denominator=10), min_size=9, max_size=9))
def test_bayesian_masses_give_ordinary_probability(p):
    domains = dict.fromkeys(["cloud", "rain", "hose", "wet"], (0, 1))

    def coin(chance):
        return {0: 1 - chance, 1: chance}

    wet = {parents: coin(p[5 + i]) for i, parents in enumerate(product((0, 1), repeat=2))}
    network = Network(
        [
            bf.on_variable(bf.bayesian((0, 1), coin(p[0])), "cloud"),
            conditional_table(domains, "rain", given="cloud", table={0: coin(p[1]), 1: coin(p[2])}),
            conditional_table(domains, "hose", given="cloud", table={0: coin(p[3]), 1: coin(p[4])}),
            conditional_table(domains, "wet", given=["rain", "hose"], table=wet),
        ]
    )
    joint = {
        (c, r, h): coin(p[0])[c] * coin(p[1 + c])[r] * coin(p[3 + c])[h] * wet[r, h][1]
        for c, r, h in product((0, 1), repeat=3)
    }
    rain = sum(chance for (_, r, _), chance in joint.items() if r) / sum(joint.values())
    assert network.marginal("rain", evidence={"wet": 1}) == bf.bayesian((0, 1), coin(rain))
    assert network.conflict(evidence={"wet": 1}) == 1 - sum(joint.values())
    assert network.conflict() == 0


def test_the_captains_problem():
    # Almond 1988, as printed in the vignette Captain_Example of the R package dst 1.7.0.
    published = {
        "4": 0.00864, "3": 0.02304, "2": 0.04032, "1": 0.06912, "0": 0.0432, "34": 0.03384,
        "23": 0.0612, "12": 0.11592, "01": 0.15768, "24": 0.00864, "13": 0.02304, "02": 0.0144,
        "234": 0.02736, "123": 0.04176, "012": 0.09216, "2345": 0.006, "1234": 0.07192,
        "0123": 0.10416, "12345": 0.01, "01234": 0.0436, "012345": 0.004,
    }  # fmt: skip
    network = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "captain.py"))["network"]
    expected = {frozenset(map(int, days)): mass for days, mass in published.items()}
    assert_masses(network.marginal("arrival"), expected)


def links(edges, confidence=0.999):
    domains = dict.fromkeys({node for edge in edges for node in edge}, (0, 1))
    return [
        relation(domains, lambda a, b: a == b, variables=edge, confidence=confidence)
        for edge in edges
    ]


def test_a_chain_longer_than_the_recursion_limit():
    network = Network(links([(i, i + 1) for i in range(1200)]))
    assert network.marginals(evidence={0: 1})[1200][1] == pytest.approx(0.999**1200)


def test_a_star_whose_evidence_underflows():
    network = Network(links([("hub", leaf) for leaf in range(800)], confidence=0.9))
    evidence = {leaf: int(leaf < 400) for leaf in range(800)}
    assert network.marginal("hub", evidence=evidence)[1] == pytest.approx(0.5)


@pytest.mark.parametrize("seed", range(10))
def test_the_join_tree_is_one(seed):
    graph = nx.gnm_random_graph(14, 16, seed=seed)
    network = Network(links(list(graph.edges)))
    tree = network.join_tree
    assert nx.utils.edges_equal(network.graph.edges, graph.edges)
    assert nx.is_tree(tree)
    assert all(any({a, b} <= clique for clique in tree) for a, b in graph.edges)
    for name in network.domains:
        assert nx.is_connected(tree.subgraph(clique for clique in tree if name in clique))


RULE = implication(DOMAINS, given={"u": 1}, then={"v": {1, 2}})


def test_soft_and_joint_evidence():
    network = Network([RULE])
    soft = bf.simple_support([0, 1], 1, mass=0.25)
    assert network.marginal("v", evidence={"u": soft}).belief({1, 2}) == 0.25
    differ = relation(DOMAINS, lambda u, v: u != v and u == 1)
    assert network.marginal("v", evidence=[differ])[2] == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Network([RULE, bf.vacuous(ProductFrame({"v": [0]}))]), "'v' has two different"),
        (lambda: Network([bf.vacuous([0, 1])]), "on_variable"),
        (lambda: Network([RULE]).marginal("z"), "unknown variable 'z'"),
        (lambda: Network([RULE]).marginal("u", evidence={"z": 1}), "unknown variable 'z'"),
        (lambda: Network([RULE]).marginal("u", evidence={"v": 7}), "'v': unknown label 7"),
        (lambda: Network([RULE]).marginals(evidence={"u": 1, "v": 0}), "contradictory.*'u'"),
        (lambda: Network([RULE]).marginal("u", evidence={"u": RULE}), "evidence for 'u' is about"),
        (lambda: relation(DOMAINS, lambda u, z: True), "unknown variable 'z'"),
        (lambda: relation(DOMAINS, lambda u: u > 1), "no values of 'u'"),
        (lambda: conditional_table(DOMAINS, "u", given="v", table={0: {0: 0.5}}), "row 0 of 'u'"),
        (lambda: Network(links(list(combinations(range(30), 2)))).marginal(0), "variables 0, 1"),
        (
            lambda: Network(
                bf.random_mass(
                    ProductFrame({"p": range(8), "q": range(8)}), n_focal=2000, random_state=seed
                )
                for seed in range(2)
            ).marginal("p"),
            "'p', 'q' may have 4,000,000 focal sets",
        ),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
