"""Where a device and its error model differ."""

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING

import attrs
import numpy as np

from ..algebra import BinaryMatrix, Bits
from ..protocols import Array, Json
from ..results.style import COLORS, finish, new_figure, save_figure
from ..results.table import aligned

if TYPE_CHECKING:
    import stim
    from matplotlib.figure import Figure

_SHOTS_PER_PRODUCT = 4096
_SURE = 5.0  # standard errors
_LISTED = 5


@attrs.frozen(eq=False)
class Moments:
    """Each detector's `rates`, and for each two of them the chance of the faults that flip both, as `pairs`."""

    rates: Array
    pairs: Array
    shots: int = 0

    @classmethod
    def measured(cls, events: Bits) -> "Moments":
        products = np.zeros((events.width, events.width))
        for start in range(0, len(events), _SHOTS_PER_PRODUCT):
            rows = np.asarray(events.take(slice(start, start + _SHOTS_PER_PRODUCT)), np.float32)
            products += rows.T @ rows
        products /= len(events)
        rates = products.diagonal().copy()
        # The mean of (-1)^(sum of some detectors) is the product of 1 - 2p over the faults that change that sum.
        alone = (1 - 2 * rates).clip(1e-9)
        together = (1 - 2 * rates[:, None] - 2 * rates + 4 * products).clip(1e-9)
        pairs = (1 - np.sqrt(np.outer(alone, alone) / together).clip(max=2)) / 2
        return cls(rates, pairs, len(events))

    @classmethod
    def expected(cls, effects: BinaryMatrix, chances: Array, detectors: int) -> "Moments":
        by_fault = effects.take_columns(slice(detectors)).to_scipy().astype(float)
        logs = by_fault.T @ by_fault.multiply(np.log1p(-2 * chances.clip(max=0.499999))[:, None])
        pairs = -np.expm1(logs.toarray()) / 2
        return cls(pairs.diagonal().copy(), pairs)

    @property
    def rate_errors(self) -> Array:
        padded = (self.rates * self.shots + 1) / (self.shots + 2)
        return np.asarray(np.sqrt(padded * (1 - padded) / self.shots))

    @property
    def pair_errors(self) -> Array:
        """A few events more keep a pair that was seen once or twice from looking sure."""
        spread = self.shots * self.rate_errors**2 / (1 - 2 * self.rates).clip(1e-3) ** 2
        return np.asarray(np.sqrt((np.outer(spread, spread) + self.pairs.clip(0) + 3 / self.shots) / self.shots))


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Learnt:
    """An error model that was fitted to a device's shots.

    Attributes:
        shots: How many.
        faults: What each fault flips, such as `D3 D7 L0`.
        probabilities: Each one's learnt chance.
        errors: Its standard error, given the other faults' chances.
        priors: Its chance in the circuit's model, which is 0 for a fault that was added.
    """

    shots: int
    faults: Sequence[str]
    probabilities: Array
    errors: Array
    priors: Array
    _measured: Moments
    _before: Moments
    _after: Moments
    _text: str

    @property
    def model(self) -> "stim.DetectorErrorModel":
        """For any decoder, with errors split for matching as the circuit's are."""
        import stim

        return stim.DetectorErrorModel(self._text)

    def _surprises(self, model: Moments) -> tuple[Array, Array]:
        """In standard errors, of each detector and of each pair."""
        seen = self._measured
        return (seen.rates - model.rates) / seen.rate_errors, np.triu((seen.pairs - model.pairs) / seen.pair_errors, 1)

    def to_dict(self) -> dict[str, Json]:
        """As `--format json` prints it: each detector's rates, each fault, and the correlations that surely differ."""
        seen, before, after = self._measured, self._before, self._after
        rates = np.column_stack([seen.rates, seen.rate_errors, before.rates, after.rates]).tolist()
        faults = zip(self.faults, self.probabilities.tolist(), self.errors.tolist(), self.priors.tolist(), strict=True)
        differing = np.argwhere(np.abs(self._surprises(before)[1]) > _SURE).tolist()
        sources = {"measured": seen, "circuit": before, "learnt": after}
        return {
            "shots": self.shots,
            "detectors": [dict(zip(("measured", "error", "circuit", "learnt"), row, strict=True)) for row in rates],
            "faults": [dict(zip(("flips", "learnt", "error", "circuit"), row, strict=True)) for row in faults],
            "correlations": [
                {"detectors": pair, **{name: float(own.pairs[*pair]) for name, own in sources.items()}}
                for pair in differing
            ],
        }

    def __repr__(self) -> str:
        added = np.flatnonzero(self.priors == 0)
        models = self._before, self._after
        wrong = [[f"{(np.abs(one) > _SURE).sum():,}" for one in self._surprises(model)] for model in models]
        rows = [
            ["", "circuit", "learnt", "measured"],
            ["mean rate of a detector", *(f"{one.rates.mean():.4f}" for one in (*models, self._measured))],
            ["detectors that surely differ", wrong[0][0], wrong[1][0], ""],
            ["correlations that surely differ", wrong[0][1], wrong[1][1], ""],
        ]
        likeliest = added[np.argsort(-self.probabilities[added], kind="stable")[:_LISTED]]
        lines = "".join(f"\nadded {self.faults[fault]} with {self.probabilities[fault]:.2g}" for fault in likeliest)
        return (
            f"{self.shots:,} shots, {len(self.faults):,} faults, {len(added):,} added\n{aligned(rows).rstrip()}{lines}"
        )

    def plot(self, output: str | PathLike[str] | None = None) -> "Figure":
        """Each detector's rate, and the correlations that the circuit's model and the learnt one leave unexplained."""
        seen = self._measured
        figure = new_figure(10.5, 4.6)
        rates, pairs = figure.subplots(1, 2)
        rates.plot(self._before.rates, color=COLORS[1], linewidth=1, label="the circuit's model")
        rates.plot(self._after.rates, color=COLORS[0], linewidth=1, label="learnt")
        rates.plot(seen.rates, "k.", markersize=3, label="measured")
        rates.set(xlabel="detector", ylabel="rate", ylim=(0, None))
        finish(rates)
        excess = np.triu(seen.pairs - self._before.pairs, 1) + np.tril(seen.pairs - self._after.pairs, -1)
        reach = max(float(np.quantile(np.abs(excess), 0.999)), 4 * float(np.median(seen.pair_errors)))
        image = pairs.imshow(excess, cmap="RdBu_r", vmin=-reach, vmax=reach, interpolation="nearest")
        pairs.set(xlabel="detector", ylabel="detector")
        pairs.set_title("above: against the circuit's model; below: against the learnt one", fontsize=9)
        figure.colorbar(image, label="chance of a shared fault, less the model's")
        if output is not None:
            save_figure(figure, output)
        return figure
