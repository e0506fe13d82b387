"""A finite group from its generators, and sums of its elements as matrices."""

import re
from collections.abc import Sequence
from functools import reduce

import numpy as np

from framework import Array, InputError
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import MAX_QUBITS

LETTERS = "xyzwvu"
_FACTOR = rf"([{LETTERS}])(?:(?:\^|\*\*)?\(?(-?\d{{1,9}})\)?)?\*?"
_MOST_POINTS = 1000


class Group:
    """Elements are numbered. Row g of `lefts` and of `rights` has the product of generator g with each element."""

    def __init__(self, lefts: Array, rights: Array) -> None:
        if len(lefts) > len(LETTERS):
            raise InputError(f"a group may have up to {len(LETTERS)} generators, which are named {', '.join(LETTERS)}")
        self._actions = {"left": lefts, "right": rights}
        self.order = lefts.shape[1]

    @classmethod
    def cyclic(cls, orders: Sequence[int]) -> "Group":
        """The product of cyclic groups."""
        if not 0 < reduce(int.__mul__, orders, 1) <= MAX_QUBITS // 2:
            raise InputError(f"the group may have up to {MAX_QUBITS // 2:,} elements")
        elements = np.arange(np.prod(orders)).reshape(orders)
        steps = np.array([np.roll(elements, -1, axis).ravel() for axis in range(len(orders))])
        return cls(steps, steps)

    @classmethod
    def of_permutations(cls, texts: Sequence[str]) -> "Group":
        """Each is in cycles, such as (1 2 3)(4 5). A product applies its left factor first, as GAP does."""
        cycles = [_cycles_in(text) for text in texts]
        points = sorted({point for own in cycles for cycle in own for point in cycle})
        if len(points) > _MOST_POINTS:
            raise InputError(f"the permutations may move up to {_MOST_POINTS:,} points")
        generators = np.tile(np.arange(len(points)), (len(texts), 1))
        for generator, own in zip(generators, cycles, strict=True):
            for cycle in own:
                places = np.searchsorted(points, cycle)
                generator[places] = np.roll(places, -1)
        elements = [np.arange(len(points))]
        numbers = {elements[0].tobytes(): 0}
        for element in elements:
            for image in generators[:, element]:
                if numbers.setdefault(image.tobytes(), len(elements)) == len(elements):
                    elements.append(image)
            if len(elements) > MAX_QUBITS // 2:
                raise InputError(f"the group has more than the limit of {MAX_QUBITS // 2:,} elements")
        lefts = [[numbers[element[one].tobytes()] for element in elements] for one in generators]
        rights = [[numbers[one[element].tobytes()] for element in elements] for one in generators]
        return cls(np.array(lefts), np.array(rights))

    def matrix(self, text: str, side: str) -> BinaryMatrix:
        """Of multiplying by a sum such as 1+x+x^-1*y, from the `left` or the `right`. Row h has the products with h."""
        total = BinaryMatrix.zeros(self.order, self.order)
        for term in text.replace(" ", "").lower().split("+"):
            if not re.fullmatch(f"[01]|(?:{_FACTOR})+", term):
                raise InputError(f"cannot read the term {term!r} of {text!r}; write terms such as 1, y or x^2*y^-1")
            images = np.arange(self.order)
            factors = re.findall(_FACTOR, term)
            for letter, power in factors[::-1] if side == "left" else factors:
                images = self._power(letter, int(power or 1), side)[images]
            if term != "0":
                total += BinaryMatrix.from_entries(np.arange(self.order), images, total.shape)
        return total

    def _power(self, letter: str, exponent: int, side: str) -> Array:
        actions = self._actions[side]
        if LETTERS.index(letter) >= len(actions):
            raise InputError(f"the group has no generator {letter}; its own are {', '.join(LETTERS[: len(actions)])}")
        square = actions[LETTERS.index(letter)]
        power = np.arange(self.order)
        for bit in f"{exponent % self.order:b}"[::-1]:
            power = square[power] if bit == "1" else power
            square = square[square]
        return power


def _cycles_in(text: str) -> list[list[int]]:
    cycles = [[int(point) for point in re.findall(r"\d+", cycle)] for cycle in re.findall(r"\(([^)]*)\)", text)]
    points = [point for cycle in cycles for point in cycle]
    if not re.fullmatch(r"(\s*\(\s*\d{1,9}([ ,;]+\d{1,9})*\s*\)\s*)+", text) or len(set(points)) < len(points):
        raise InputError(f"cannot read the permutation {text!r}; write disjoint cycles, such as (1 2 3)(4 5)")
    return cycles
