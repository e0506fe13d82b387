"""Detection of a linear space-time code with a known channel: hard, soft, linear, or with a genie."""

from typing import Any

import attrs
import numpy as np

from ...errors import InputError
from ...protocols import Array
from ..signals import Reception, checked_symbols
from ..soft import checked_priors
from .codes import LinearSpaceTimeCode
from .lattice import Lattice


@attrs.frozen(eq=False)
class Detection:
    """What a search for codewords found.

    `labels` is (rows, symbols). `llrs` is extrinsic. `cut_short` marks searches that met their limit.
    """

    labels: Array
    llrs: Array
    nodes: Array
    cut_short: Array


class Detector:
    """Detection of a linear space-time code with a known channel.

    Its methods take a `Reception` of samples (rows, receivers, uses) and gains (rows, receivers, antennas).
    """

    def __init__(self, code: LinearSpaceTimeCode, noise_variance: float) -> None:
        self._code, self._variance = code, noise_variance
        grid, matrices = code.constellation, code.dispersion
        basis = np.stack([matrices[:, 0], grid.axis.real * matrices[:, 0] + grid.axis.imag * matrices[:, 1]], axis=1)
        offset = code.codewords(np.full(len(matrices), grid.origin))
        basis = np.concatenate([grid.spacing * basis.reshape(-1, *offset.shape), -offset[None]])
        self._lattice = Lattice(np.moveaxis(basis, 0, 2).copy(), grid.labels, grid.bits, (0,) * (len(basis) - 1))
        self._places = np.argwhere(grid.labels >= 0)[np.argsort(grid.labels[grid.labels >= 0])].astype(float)

    def read(self, seen: Array) -> tuple[Array, Array]:
        """The samples and the gains, checked."""
        found = Reception.of(seen, (None, self._code.n))
        shape = (*found.samples.shape[:2], self._code.antennas)
        if found.gains is None or found.gains.shape not in (shape, shape[1:]):
            raise InputError(f"this decoder needs (samples, gains), with gains of shape {shape}")
        return found.samples, np.array(np.broadcast_to(found.gains, shape), order="C")

    def search(self, seen: Any, *, max_nodes: int, margin: float = 0.0, priors: Array | None = None) -> Detection:
        """The likeliest codeword. With a margin, also LLRs summed over all codewords within it of the best."""
        from ._detection_kernels import search

        samples, gains = self.read(seen)
        rows, k = len(samples), self._code.k
        if not (0 <= margin < np.inf and max_nodes >= 1) or (priors is not None and not margin):
            raise InputError("max_nodes must be at least 1, and the margin finite, and above 0 if there are priors")
        given = np.zeros((rows if margin else 0, k)) if priors is None else np.asarray(priors, float)
        if priors is not None and (given.shape != (rows, k) or np.isnan(given).any()):
            raise InputError(f"the priors must be LLRs of shape {(rows, k)}")
        # A prior beyond the margin would hide the other value of its own bit.
        llrs = np.ascontiguousarray(given.clip(-margin / 2, margin / 2))
        labels, nodes = np.zeros((rows, k // self._lattice.bits), np.int64), np.zeros(rows, np.int64)
        search(self._lattice, samples, gains, self._variance, float(margin), max_nodes, labels, llrs, nodes)
        return Detection(labels, llrs, np.minimum(nodes, max_nodes), nodes > max_nodes)

    def mmse(self, seen: Array) -> Array:
        """Labels by unbiased linear estimation of each symbol, from real and imaginary parts alike."""
        gram, matched = self._normal_equations(seen)
        symbols, axis = len(self._code.dispersion), self._code.constellation.axis
        mean = np.tile(self._places.mean(axis=0), symbols)
        spread = np.cov(self._places.T, bias=True) + 1e-12 * np.eye(2)  # BPSK has no second dimension
        noise = self._variance / 2 + 1e-13 * np.trace(gram, axis1=1, axis2=2)[:, None, None]
        system = gram + noise * np.kron(np.eye(symbols), np.linalg.inv(spread))
        solved = np.linalg.solve(system, np.concatenate([gram, (matched - gram @ mean)[..., None]], axis=2))
        labels = np.empty((len(gram), symbols), np.int64)
        for symbol in range(symbols):
            own = slice(2 * symbol, 2 * symbol + 2)
            misses = solved[:, None, own, -1] - (self._places - mean[own]) @ solved[:, own, own].swapaxes(1, 2)
            labels[:, symbol] = np.abs(misses[..., 0] + axis * misses[..., 1]).argmin(axis=1)
        return labels

    def cancelled(self, seen: Array, priors: Array | None) -> Array:
        """Each symbol as a linear estimator sees it, once the others' means under the `priors` are taken away.

        Returns (rows, symbols, 5): the factors of its cost, minus the log-likelihood, on the rows of `label_terms`.
        After Studer, Fateh and Seethaler, ASIC Implementation of Soft-Input Soft-Output MIMO Detection.
        """
        from ._cancelling_kernel import estimate

        samples, gains = self.read(seen)
        symbols = len(self._code.dispersion)
        terms = self.label_terms
        moments = np.tile(terms.mean(axis=1), (1, symbols, 1))
        if priors is not None:
            moments = _moments(checked_priors(priors, len(samples), self._code.k), terms).reshape(-1, symbols, 5)
        factors = np.empty((len(samples), symbols, 5))
        estimate(self._lattice.basis, samples, gains, self._variance / 2, moments, self._places.mean(axis=0), factors)
        return factors

    @property
    def label_terms(self) -> Array:
        """Shape (5, labels): a, b, a^2, a b and b^2, for each label's place (a, b) in its lattice, less the mean."""
        a, b = (self._places - self._places.mean(axis=0)).T
        return np.stack([a, b, a * a, a * b, b * b])

    def with_genie(self, seen: Array, sent: Array) -> Array:
        """Each symbol's likeliest label, given the true labels of all the others."""
        from ._detection_kernels import decide_alone

        gram, matched = self._normal_equations(seen)
        sent = checked_symbols(sent, len(self._code.dispersion), size=len(self._places), name="labels")
        if len(sent) != len(gram):
            raise InputError(f"there are {len(gram)} rows of samples, but {len(sent)} of labels")
        labels = np.empty(sent.shape, np.int64)
        decide_alone(gram, matched, self._places, sent.astype(np.int64), labels)
        return labels

    def _normal_equations(self, seen: Array) -> tuple[Array, Array]:
        from ._detection_kernels import normal_equations

        samples, gains = self.read(seen)
        size = len(self._lattice.dimensions)
        found = np.empty((len(samples), size, size + 1))
        normal_equations(self._lattice.basis, samples, gains, found)
        return found[..., :size], found[..., size]


def _moments(priors: Array, terms: Array) -> Array:
    """The means of the `terms` for each symbol, whose bits have these LLRs."""
    from ._cancelling_kernel import average

    by_symbol = priors.reshape(-1, terms.shape[1].bit_length() - 1)
    moments = np.empty((len(by_symbol), len(terms)))
    average(np.tanh(by_symbol.astype(float) / 2), np.ascontiguousarray(terms), moments)
    return moments
