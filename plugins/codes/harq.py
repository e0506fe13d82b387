"""Hybrid automatic repeat request."""

from collections.abc import Mapping, Sequence, Set
from functools import cached_property

import numpy as np

from framework import Array, InputError, Json, Observation, param, plugin, varying
from framework.families.linear import BinaryCode
from framework.families.signals import MessageCode, Transmission
from framework.methods import arrays_of, with_arrays
from framework.traits import OuterAndInner, OwnModulation, RedundancyVersions, has_trait

_USUAL_VERSIONS = (0, 2, 3, 1)
_FOR_CHANNELS = frozenset({"antennas", "binary", "channel-knowledge", "coherent", "noncoherent", "waveform"})
_OFFERED = MessageCode.offers | {"retransmissions"}


@plugin
class Harq(MessageCode):
    """A message is sent again until it is decoded, or the `rounds` run out, and the receiver combines all that it has.

    Each round meets the channel afresh, fading included. Eb/N0, and n, are those of one round.

    Examples:
        >>> import framework
        >>> (point,) = framework.run(code="harq:code=nr-ldpc,rounds=2", ebn0=-1, shots=20, seed=1)
        >>> point.errors, point.metrics["throughput"].value
        (0, 0.25)
    """

    title = "HARQ"
    retransmits = True
    default_metrics = (*MessageCode.default_metrics, "throughput", "residual_error")
    code: MessageCode = param("nr-ldpc", help="a binary code, or one concatenated with a modulation or space-time code")
    rounds: int = param(4, help="transmissions at most", low=1, high=16)
    versions: tuple[int, ...] | None = param(
        None, help="in turn; by default 0, 2, 3, 1 if the code has them; [0] is Chase combining", low=0, high=3
    )

    @varying(_OFFERED)
    def offers(self) -> Set[str]:
        return _OFFERED | self.code.offers & _FOR_CHANNELS

    def validate(self) -> None:
        if self.versions is not None and not self.versions:
            raise InputError("versions needs an entry")
        if any(self._versions) and not has_trait(self._carrier, RedundancyVersions):
            raise InputError("its code has no redundancy versions; leave them out, for Chase combining")

    @cached_property
    def _carrier(self) -> BinaryCode:
        """The code whose LLRs are combined."""
        if isinstance(self.code, BinaryCode):
            return self.code
        if not has_trait(self.code, OuterAndInner) or len(self.code.places) > 1:
            raise InputError("code must be a binary code, or one word of such a code over an inner one")
        return self.code.outer_code

    @cached_property
    def _versions(self) -> list[int]:
        usual = _USUAL_VERSIONS if has_trait(self._carrier, RedundancyVersions) else (0,)
        versions = self.versions or usual
        return [versions[turn % len(versions)] for turn in range(self.rounds)]

    def _sending(self, versions: Sequence[int]) -> BinaryCode:
        carrier = self._carrier
        return carrier.with_versions(versions) if has_trait(carrier, RedundancyVersions) else carrier

    @cached_property
    def combined(self) -> list[BinaryCode]:
        """With one version, the rounds' LLRs add up to those of one word."""
        if len(set(self._versions)) == 1:
            return [self._sending(self._versions[:1])] * self.rounds
        return [self._sending(self._versions[: count + 1]) for count in range(self.rounds)]

    @cached_property
    def _senders(self) -> dict[int, MessageCode]:
        words = {version: self._sending([version]) for version in self._versions}
        if isinstance(self.code, BinaryCode):
            return dict(words)
        return {
            key: self.code if word is self._carrier else self.code.with_values(outer=word)
            for key, word in words.items()
        }

    @property
    def n(self) -> int:
        return self.code.n

    @property
    def k(self) -> int:
        return self.code.k

    @property
    def shot_size(self) -> int:
        return self.rounds * self.code.shot_size

    @property
    def default_channel(self) -> str | None:  # type: ignore[override]
        return self.code.default_channel

    @property
    def modulation_settings(self) -> Mapping[str, object]:
        return self.code.modulation_settings if has_trait(self.code, OwnModulation) else {}

    def encode(self, messages: Array) -> Array:
        """Shape (messages, rounds, ...)."""
        signals = {version: sender.encode(messages) for version, sender in self._senders.items()}
        return np.stack([signals[version] for version in self._versions], axis=1)

    def emit(self, shots: int, rng: np.random.Generator) -> Transmission:
        """To the channel, each round is a row of its own."""
        sent = super().emit(shots, rng)
        return Transmission(sent.message.repeat(self.rounds, axis=0), sent.signal.reshape(-1, *sent.signal.shape[2:]))

    def observe(self, sent: Transmission, received: object) -> Observation:
        seen = self.code.observe(sent, received).seen
        by_round = [array.reshape(-1, self.rounds, *array.shape[1:]) for array in arrays_of(seen)]
        return Observation(seen=with_arrays(seen, by_round), truth=sent.message[:: self.rounds])

    def check(self) -> None:
        self.code.check()
        _ = self.combined

    def warnings(self) -> Sequence[str]:
        return self.code.warnings()

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {**self.code.default_sweep(), "ebn0": (-6, -4, -2, 0, 2, 4)}

    def facts(self) -> dict[str, Json]:
        return super().facts() | {"versions": self._versions}
