"""An EXIT chart as the user gets it."""

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ..protocols import Json
from ..results.style import COLORS, DASHES, finish, literal, new_figure, save_figure
from ..results.table import aligned
from .transfer import GRID, TransferCurve, opening

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@attrs.frozen(kw_only=True, eq=False)
class Tunnel:
    """Both curves at one level of noise. A trajectory lists the (inner, outer) information of each iteration."""

    noise: float
    inner: TransferCurve
    outer: TransferCurve
    trajectories: Sequence[Sequence[tuple[float, float]]]

    @property
    def is_open(self) -> bool:
        return bool(opening(self.outer(self.inner(GRID))) > 0)

    def to_dict(self) -> dict[str, Json]:
        curves = {
            name: {"a_priori": curve.priors.tolist(), "extrinsic": curve.extrinsics.tolist(), "area": curve.area}
            for name, curve in (("inner", self.inner), ("outer", self.outer))
        }
        return {"noise": self.noise, "open": self.is_open, **curves, "trajectories": self.trajectories}


@attrs.frozen(kw_only=True, eq=False, repr=False)
class ExitChart:
    """An iterative code's transfer curves, and the noise at which their tunnel closes.

    `code` is a spec that `run` accepts. `threshold` and `limit` are values of the channel's `parameter`.
    """

    code: str
    channel: str
    parameter: str
    threshold: float | None
    limit: float | None
    gap_db: float | None
    tunnels: Sequence[Tunnel]

    def to_dict(self) -> dict[str, Json]:
        """The chart as `--format json` prints it."""
        return attrs.asdict(self, recurse=False) | {"tunnels": [tunnel.to_dict() for tunnel in self.tunnels]}

    def __repr__(self) -> str:
        figures = {"threshold": self.threshold, "limit": self.limit, "dB from the limit": self.gap_db}
        head = [["code", self.code], ["channel", self.channel]]
        head += [[name, "none found" if value is None else f"{value:.4g}"] for name, value in figures.items()]
        rows = [
            [f"{one.noise:.4g}", f"{one.inner.area:.4f}", f"{one.outer.area:.4f}", "open" if one.is_open else "closed"]
            for one in self.tunnels
        ]
        return (
            aligned(head) + "\n" + aligned([[self.parameter, "inner area", "outer area", "tunnel"], *rows])
        ).rstrip()

    def plot(self, output: str | PathLike[str] | None = None, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the curves, and save them if `output` names a PNG, SVG or PDF file."""
        axes, fine = ax or new_figure(4.8, 5.4).add_subplot(), np.linspace(0, 1, 101)
        for index, tunnel in enumerate(self.tunnels):
            color, label = COLORS[index % (len(COLORS) - 1)], f"inner, {self.parameter} = {tunnel.noise:.4g}"
            axes.plot(
                fine, tunnel.inner(fine), color=color, label=label, linestyle=DASHES[1 + index % (len(DASHES) - 1)]
            )
            axes.plot(tunnel.outer(fine), fine, color="black", linewidth=1, label="outer, axes swapped")
            for steps in tunnel.trajectories:
                inner, outer = np.array(steps).T
                axes.plot(
                    np.repeat([0, *outer], 2)[:-1], np.repeat([0, *inner], 2)[1:], color=color, linewidth=0.6, alpha=0.7
                )
        axes.set(
            xlim=(0, 1), ylim=(0, 1), xlabel="inner a priori, outer extrinsic", ylabel="inner extrinsic, outer a priori"
        )
        axes.set_title(literal(self.code), fontsize=9)
        axes.plot([], [], color="0.4", linewidth=0.6, label="decoding trajectory")
        finish(axes)
        figure: Any = axes.figure
        if output is not None:
            save_figure(figure, output)
        return figure  # type: ignore[no-any-return]
