"""A decoding problem as positions that each take one of a few letters, at a cost."""

from typing import TypeVar

import attrs
import numpy as np

from framework import Array, Channel, Code, InputError
from framework.algebra import BinaryMatrix
from framework.families.checks import CheckBlock, CheckCode, ErrorModel
from framework.families.linear import LinearCode
from framework.families.stabilizer import StabilizerCode
from framework.traits import QubitPriors, has_trait

# Costs are whole numbers, so that equally likely errors tie exactly.
_COST_UNIT = 2**24
_IMPOSSIBLE = 1e6

_Checked = TypeVar("_Checked", bound=CheckCode)


@attrs.frozen(kw_only=True, eq=False)
class Problem:
    """Letter l at position i flips bit i of the block if l & 1, and bit `positions + i` if l & 2.

    `costs` (positions, letters) is lowest for the likeliest letter. `order` lists the letters as ties
    between them are broken.
    """

    block: CheckBlock
    costs: Array
    order: tuple[int, ...]

    @property
    def positions(self) -> int:
        return len(self.costs)

    def flips(self, letters: Array) -> BinaryMatrix:
        """One row of flipped bits for each position and each of `letters`, position by position."""
        position, letter = np.divmod(np.arange(self.positions * len(letters)), len(letters))
        x = np.flatnonzero(letters[letter] & 1)
        z = np.flatnonzero(letters[letter] & 2)
        columns = np.concatenate([position[x], self.positions + position[z]])
        return BinaryMatrix.from_entries(np.concatenate([x, z]), columns, (len(position), self.block.matrix.shape[1]))


def as_sent(code: _Checked) -> _Checked | LinearCode:
    """A bit that was never sent is no error, so guessing leaves it out."""
    return code.without_punctured if isinstance(code, LinearCode) else code


def is_punctured(code: Code) -> bool:
    return isinstance(code, LinearCode) and bool(code.punctured)


def is_joint(code: CheckCode, joint: bool | None) -> bool:
    """Whether whole Pauli errors are searched for. Codes that are not CSS have no other way."""
    if not isinstance(code, StabilizerCode):
        if joint:
            raise InputError("joint=true is for stabilizer codes")
        return False
    if joint is False and not code.stabilizers.is_css:
        raise InputError("the code is not CSS, so X and Z errors cannot be found apart; leave out joint=false")
    return bool(joint) or not code.stabilizers.is_css


def model_of(code: CheckCode, channel: Channel) -> ErrorModel:
    """Guessing by weight needs no priors, so it also serves a quantum channel that gives none."""
    if isinstance(code, StabilizerCode) and not has_trait(channel, QubitPriors):
        return ErrorModel(check_matrix=code.check_matrix, blocks=code.blocks, probabilities=np.full(2 * code.n, 0.5))
    return code.error_model(channel)


def problems_of(code: CheckCode, channel: Channel, joint: bool | None) -> list[Problem]:
    """One problem over whole Pauli errors by likelihood, or one for each block by Hamming weight."""
    if not is_joint(code, joint):
        return [
            Problem(block=block, costs=np.tile([0, 1], (block.matrix.shape[1], 1)), order=(1, 0))
            for block in code.blocks
        ]
    if not has_trait(channel, QubitPriors):
        raise InputError("ordering errors by likelihood needs a Pauli channel")
    priors = channel.priors(code.n)[:, [0, 1, 3, 2]]
    with np.errstate(divide="ignore"):
        surprise = np.minimum(np.log(priors.max(axis=1, keepdims=True)) - np.log(priors), _IMPOSSIBLE)
    # One more unit for each changed qubit prefers the lighter of two equally likely errors.
    costs = np.rint(surprise * _COST_UNIT).astype(np.int64) + 1
    costs[np.arange(code.n), priors.argmax(axis=1)] = 0
    return [Problem(block=code.whole, costs=costs, order=(1, 3, 2, 0))]
