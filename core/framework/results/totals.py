"""The running sums of one point under one seed, and the record of what that point is."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ..protocols import Bound, Json, Statistic
from ..registry.identity import PartInfo, digest

SAMPLE = "stratum"  # in the place of a method, it marks one sample of a mixture


@attrs.frozen(kw_only=True)
class Setting:
    """A code, a channel and a decoder, as plain data.

    A `mixture` holds the digest of a family of samples, and the notes of one sample or of a point estimated from them.
    Such a point keeps what a run last `concluded`, for a reader that lacks its method. Of measured data, the shots
    that `failed` are kept for each stream, as bits that are packed, deflated and in base 64.
    """

    code: PartInfo
    channel: PartInfo
    decoder: PartInfo
    method: str = "direct"
    noise_parameter: str | None = None
    bounds: Sequence[Bound] = ()
    mixture: Mapping[str, Any] = attrs.field(factory=dict)
    warnings: Sequence[str] = ()
    concluded: Mapping[str, Any] | None = None
    failed: Mapping[str, str] = attrs.field(factory=dict)

    @property
    def key(self) -> str:
        return digest(self.code.digest, self.channel.digest, self.decoder.digest, self.method, *self._identifying)

    @property
    def _identifying(self) -> list[Json]:
        if self.method == SAMPLE:
            return list(self.mixture.values())
        return [self.mixture["family"], None, None] if self.mixture else []  # padded, as stores have it

    @property
    def label(self) -> str:
        return f"{self.code.spec}, {self.channel.spec}, {self.decoder.spec}"

    def to_dict(self) -> dict[str, Json]:
        return {
            "code": self.code.to_dict(),
            "channel": self.channel.to_dict(),
            "decoder": self.decoder.to_dict(),
            "method": self.method,
            "mixture": dict(self.mixture),
            "noise_parameter": self.noise_parameter,
            "bounds": [attrs.asdict(bound) for bound in self.bounds],
            "warnings": list(self.warnings),
        } | {name: value for name in ("concluded", "failed") if (value := getattr(self, name))}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Setting":
        parts = {kind: PartInfo(**data[kind]) for kind in ("code", "channel", "decoder")}
        bounds = tuple(Bound(**bound) for bound in data["bounds"])
        return cls(**{**data, **parts, "bounds": bounds, "warnings": tuple(data.get("warnings", ()))})


@attrs.frozen(kw_only=True)
class Tally:
    """One metric's sums: for each figure that it reports, the sum of scores and of their squares.

    `shots` leaves out those that were discarded.
    """

    statistic: Statistic
    shots: int
    sums: Mapping[str, Sequence[float]]

    def __add__(self, other: "Tally") -> "Tally":
        sums = {name: [a + b for a, b in zip(pair, other.sums[name], strict=True)] for name, pair in self.sums.items()}
        return Tally(statistic=self.statistic, shots=self.shots + other.shots, sums=sums)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Tally":
        return cls(**{**data, "statistic": Statistic(**data["statistic"])})


@attrs.frozen(kw_only=True)
class Totals:
    """The sums over the first `shots` shots of a point's stream.

    `chunks` counts whole chunks; `partial` means that a shortened one follows them, and `cut` that a time limit
    shortened it, so that no other run would draw the same. `errors_before` leaves out the last chunk, which shows
    whether an error limit was first met here. `tallies` is keyed by each metric's digest.
    """

    chunks: int = 0
    partial: bool = False
    cut: bool = False
    shots: int = 0
    errors: int = 0
    errors_before: int = 0
    abandoned: int = 0
    seconds: float = 0.0
    tallies: Mapping[str, Tally] = attrs.field(factory=dict)

    @property
    def discards(self) -> int:
        """The shots that post-selection rejected, which are those that the tallies lack."""
        return self.shots - max((tally.shots for tally in self.tallies.values()), default=self.shots)
