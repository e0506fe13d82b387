"""Pllaha, Heikkilä, Calderbank and Tirkkonen, Low-Complexity Grassmannian Quantization Based on Binary Chirps."""

from collections.abc import Mapping, Sequence

import numpy as np

from framework import Check, InputError, Json, param, plugin
from framework.families.chirps import MAX_M, ChirpCode, chirp_parameters, chirps
from framework.families.signals import bits_of, random_bits

_VERIFIED_BITS, _VERIFIED_SAMPLES = 9, 64


@plugin
class BinaryChirp(ChirpCode):
    """The 2^(m(m+3)/2) binary chirps of length 2^m, for communication and for quantization."""

    m: int = param(4, help="the length is 2^m", low=1, high=MAX_M)

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"snr": [snr - 3 * self.m // 2 + 4 for snr in range(0, 9, 2)]}

    def facts(self) -> dict[str, Json]:
        return super().facts() | {"size": 2**self.k, "minimum_chordal_distance": 0.5**0.5}

    def verify(self, circuit: str | None = None) -> Sequence[Check]:
        import stim

        if circuit is not None:
            raise InputError("each chirp has its own circuit, so one cannot stand for the code")
        every = self.k <= _VERIFIED_BITS
        bits = (
            bits_of(np.arange(2**self.k)[:, None], self.k)
            if every
            else random_bits(np.random.default_rng(0), _VERIFIED_SAMPLES, self.k)
        )
        agreeing = 0
        for chirp, matrix, signs in zip(chirps(bits), *chirp_parameters(bits), strict=True):
            stabilizers = [
                stim.PauliString.from_numpy(xs=unit, zs=row.astype(bool), sign=1 - 2 * int(sign))
                for unit, row, sign in zip(np.eye(self.m, dtype=bool), matrix, signs, strict=True)
            ]
            state = stim.Tableau.from_stabilizers(stabilizers).to_state_vector(endian="big")
            agreeing += abs(np.vdot(state, chirp)) ** 2 > 0.9999 * self.n
        detail = (
            f"{agreeing} of {len(bits)}{'' if every else ' random'} chirps are stim's state for (-1)^b_r E(e_r, s_r)"
        )
        return [Check(name="stabilizer states", passed=bool(agreeing == len(bits)), detail=detail)]
