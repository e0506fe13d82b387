"""Codes over group algebras, against published parameters."""

import itertools

import numpy as np
import pytest

import framework

QUASI_CYCLIC = "[[1,1,1,1,1],[1,x^2,x^4,x^7,x^11],[1,x^3,x^10,x^14,x^15]]"


@pytest.mark.parametrize(
    ("spec", "published"),
    [
        # Panteleev and Kalachev, Degenerate Quantum LDPC Codes with Good Finite Length Performance
        ("two-block:orders=24,a=1+x^2+x^8+x^15,b=1+x^2+x^12+x^17", (48, 6, 8)),
        ("two-block:orders=23,a=1+x^5+x^8+x^12,b=1+x+x^5+x^7", (46, 2, 9)),
        # Bravyi et al., High-Threshold and Low-Overhead Fault-Tolerant Quantum Memory
        ("two-block:orders=[6,6],a=x^3+y+y^2,b=y^3+x+x^2", (72, 12, 6)),
        # Xu et al., Constant-Overhead Fault-Tolerant Quantum Computation with Reconfigurable Atom Arrays
        (f"lifted-product:orders=16,a={QUASI_CYCLIC}", (544, 80, 12)),
    ],
)
def test_published_parameters(spec, published):
    code = framework.make_code(spec)
    found = framework.distance(code, workers=1, progress=False)
    assert (code.n, code.k, found.low, found.exact) == (*published, True)


def test_a_group_that_does_not_commute_gives_the_code_of_its_multiplication_table():
    def times(first, second):
        return tuple(second[point] for point in first)

    even = [one for one in itertools.permutations(range(4)) if np.linalg.det(np.eye(4)[list(one)]) > 0]
    one, x, y = (0, 1, 2, 3), (1, 2, 0, 3), (1, 0, 3, 2)
    terms_of_a = one, x, y, times(times(times(x, x), y), x)
    a = np.array([[any(times(g, h) == to for g in terms_of_a) for to in even] for h in even])
    b = np.array([[any(times(h, g) == to for g in (one, x, y, times(y, x))) for to in even] for h in even])
    plain = framework.make_code("css", hx=np.hstack([a, b]), hz=np.hstack([b.T, a.T]))
    code = framework.make_code("two-block:permutations=[(1 2 3),(1 2)(3 4)],a=1+x+y+x^-1*y*x,b=1+x+y+y*x")
    found = [framework.distance(own, count=True, progress=False) for own in (code, plain)]
    assert (code.n, code.k, found[0].low, found[0].count) == (24, 5, found[1].low, found[1].count)


def test_a_lifted_product_over_the_trivial_group_is_a_hypergraph_product():
    code = framework.make_code("lifted-product:orders=1,a=[[1,1,0],[0,1,1]]")
    assert (code.n, code.k, framework.distance(code, progress=False).low) == (13, 1, 3)


@pytest.mark.parametrize(
    "settings", ["orders=3,a=1+y,b=1", "orders=3,a=1+,b=1", "permutations=[(1 1)],a=1,b=1", "orders=[999,999],a=1,b=x"]
)
def test_bad_input_is_refused(settings):
    with pytest.raises(framework.InputError):
        framework.make_code(f"two-block:{settings}").n  # noqa: B018
