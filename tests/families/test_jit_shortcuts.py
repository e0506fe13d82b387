"""Our shorter code for kernels, against Python itself and against numba's own."""

import itertools
import math
import sys
from collections import namedtuple

import numba
import numpy as np
import pytest

from framework import jit

KINDS = [jit.kernel, jit.lean_kernel, jit.scalar_kernel]
Pair = namedtuple("Pair", "table flag")


@pytest.fixture(autouse=True)
def no_cache(monkeypatch):
    monkeypatch.setattr(jit, "attach_cache", lambda _: None)


def shuffled(cube, rows, places, flags):
    total = 0.0
    for index in range(len(places)):
        place = places[index]
        cube[place, -1, index % 3] += rows[place, np.uint8(1)]
        rows[place, -2] = index + 0.75
        flags[place] = cube[place, 0, place] > 0
        total += cube[-1, place, 2] + flags[index % 3]
    return total


@pytest.mark.parametrize("compiled", KINDS)
def test_kernels_index_and_convert_as_numba_does(compiled):
    def result(function):
        rng = np.random.default_rng(1)
        arrays = rng.normal(size=(3, 4, 5)), rng.integers(9, size=(4, 3)), rng.integers(-3, 3, 40), np.zeros(3, bool)
        return function(*arrays), [array.tolist() for array in arrays]

    assert result(compiled(shuffled)) == result(numba.njit(shuffled))


def views(cube, row, start, stop):
    return (
        cube[row],
        cube[row, -1],
        cube[start:stop],
        cube[row, start:],
        cube[row, 1, :stop],
        cube[row][start:stop][1:],
        cube[:, row],
        cube[row, start:stop:2],
        cube[row].view(np.uint32)[:-1],
        cube[row].view(np.uint8),
    )


def test_views_are_numpys_whatever_their_ends():
    cube = np.arange(60, dtype=np.float32).reshape(3, 4, 5)
    compiled = jit.kernel(views)
    for indices in itertools.product((-3, 0, 2), *[(-99, -4, -1, 0, 1, 3, 4, 5, 99)] * 2):
        for found, expected in zip(compiled(cube, *indices), views(cube, *indices), strict=True):
            assert (found.shape, found.dtype, found.tolist()) == (expected.shape, expected.dtype, expected.tolist())


def sizes(cube, start, stop):
    part = cube[1, start:stop]
    return part.size, len(part), part.shape, part.strides


def test_a_view_knows_its_size():
    cube = np.zeros((3, 4, 5))
    compiled = jit.lean_kernel(sizes)
    for ends in (0, 4), (1, -1), (3, 1), (2, 50):
        assert compiled(cube, *ends) == sizes(cube, *ends)


def first_row(pair):
    return pair.table[0][: 2 + pair.flag]


def test_a_view_keeps_its_array_alive_and_no_longer():
    inner = jit.kernel(first_row)
    outer = jit.kernel(lambda table, flag: inner(Pair(table, flag)).view(np.int64))
    table = np.ones((2, 5))
    outer(table, True)
    before = sys.getrefcount(table)
    view = outer(table, True)
    assert sys.getrefcount(table) > before
    del view
    assert sys.getrefcount(table) == before


def counted(start, stop, step):
    digest = 0
    for index in range(stop):
        digest = (3 * digest + index) % 1009
    span = range(start, stop)
    for outer in span:
        for inner in span:
            if inner > outer:
                break
            digest = (5 * digest + inner) % 1009
    for index in range(stop, start, -1):
        digest = (7 * digest + index) % 1009
    for index in range(start, stop, step):
        digest = (11 * digest + index) % 1009
    return digest, len(span)


@pytest.mark.parametrize("kind", [int, np.int32])
def test_loops_count_as_in_python(kind):
    compiled = jit.lean_kernel(counted)
    for start, stop, step in itertools.product((-3, 0, 4), (-2, 0, 4, 9), (-2, 1, 3)):
        assert compiled(kind(start), kind(stop), kind(step)) == counted(start, stop, step)
    with pytest.raises(ValueError, match="must not be zero"):
        compiled(kind(0), kind(1), kind(0))


def extremes(one, other):
    return min(one, other), max(one, other), max(one, 2), min(one, other, 1), max(*(one, other))


def test_extremes_are_pythons():
    compiled = jit.lean_kernel(extremes)
    for pair in itertools.product((-1.5, 0.0, 3.0, math.inf, math.nan), repeat=2):
        np.testing.assert_array_equal(compiled(*pair), extremes(*pair))


def converted(one, other):
    bits = np.float32(one).view(np.int32)
    return min(one, other), max(other, 7), int(one) - int(other), one * other >> 1, np.uint8(one), bits, other**2


@pytest.mark.parametrize(
    "pair", [(np.int8(-3), np.uint8(200)), (np.uint64(2**63 + 5), np.uint64(9)), (np.int32(-9), np.uint32(2**32 - 1))]
)
def test_numbers_of_mixed_types_become_what_they_do_in_numba(pair):
    ours = jit.lean_kernel(converted)
    theirs = numba.njit(converted)
    assert ours(*pair) == theirs(*pair)
    assert ours.nopython_signatures == theirs.nopython_signatures


def checked(pair, index):
    if index >= len(pair.table):
        raise IndexError("beyond the table")
    return pair.table[index] * pair.flag


@pytest.mark.parametrize("caller", [jit.lean_kernel, numba.njit])
def test_a_helper_serves_python_our_kernels_and_numbas(caller):
    helper = jit.inline(checked)
    twice = caller(lambda pair, index: helper(pair, index) + helper(pair, 0))
    pair = Pair(np.array([1.0, 10.0]), True)
    assert (helper(pair, 1), twice(pair, 1)) == (10, 11)
    with pytest.raises(IndexError, match="beyond the table"):
        twice(pair, 2)


def with_numbas_library(values):
    table = {0: 1.5}
    table[1] = np.median(values)
    text = "ab" * 2
    ordered = np.sort(values)[::-1]
    return np.convolve(values, ordered).sum(), np.searchsorted(ordered[::-1], 2), round(table[1] / 7, 2), len(text)


def test_numbas_library_still_compiles():
    values = np.array([3.0, -1.0, 4.0, 1.5])
    assert jit.kernel(with_numbas_library)(values) == with_numbas_library(values)


def with_all_of_python(count):
    def square(number):
        return number * number

    try:
        if count < 0:
            raise ValueError
    except Exception:
        return -1
    return np.array([square(number) for number in range(count)]).sum()


def test_closures_lists_and_exceptions_still_compile():
    compiled = jit.kernel(with_all_of_python)
    assert (compiled(4), compiled(-1)) == (14, -1)


def scrambled(words):
    state = 0
    for index in range(len(words)):
        state = (state ^ words[index]) * 1234567
    return state


@pytest.mark.parametrize("compiled", KINDS)
def test_a_loop_of_unknown_length_has_one_copy_of_its_body(compiled):
    words = np.arange(21)
    ours = compiled(scrambled)
    assert ours(words) == numba.njit(scrambled)(words)
    assert ours.inspect_llvm(ours.signatures[0]).count("1234567") == 1
