"""Running a study: a plugin that reproduces published results."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import attrs

from ..analysis.findings import Finding, Reproduction, likeness_finding, noise_at, order_finding, value_finding
from ..protocols import Study
from ..registry.building import blame, recipe
from ..results.intervals import Interval
from ..results.plot import check_plot_file, new_figure, save_figure
from ..results.points import Point, Results
from .running import run

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_T = TypeVar("_T")
_FULL_SCALE = 100
_COLUMNS = 3


class Lab:
    """What a study works with: runs that share a store and workers, panels of one figure, and verdicts.

    `unless` explains a known disagreement. It is shown only if the verdict is one, and never changes it.
    """

    def __init__(self, panels: int, full: bool, options: dict[str, Any]) -> None:
        self.full, self._options = full, options
        self.findings: list[Finding] = []
        columns = 2 if panels == 4 else min(panels, _COLUMNS)
        self._grid = -(-panels // columns), columns
        self.figure = new_figure(6.5 * columns, 4.2 * self._grid[0])

    def size(self, quick: _T, full: _T) -> _T:
        return full if self.full else quick

    def run(self, *, shots: float, max_errors: float | None = None, **options: Any) -> Results:
        """`framework.run` at the quick size.

        The full size has 100 times the shots, and ends at ten times the errors that the quick size could count.
        """
        errors = self.size(max_errors, 10 * (max_errors or shots))
        return run(**options, **self._options, shots=shots * self.size(1, _FULL_SCALE), max_errors=errors)

    def panel(self, title: str | None = None) -> "Axes":
        return self.figure.add_subplot(*self._grid, len(self.figure.axes) + 1, title=title or "")

    def draw(self, title: str, points: Sequence[Point], **options: Any) -> None:
        Results(points).plot(ax=self.panel(), title=title, **options)

    def compare(
        self,
        claim: str,
        published: float,
        ours: Interval | float | None,
        *,
        within: float = 0,
        factor: float = 1,
        unless: str = "",
    ) -> None:
        """A published number, with an allowance for its own rounding and noise."""
        self._record(value_finding(claim, published, ours, within, factor), unless)

    def less(self, claim: str, lower: Interval | float, higher: Interval | float, *, unless: str = "") -> None:
        """A claim in words, that one figure is below another."""
        self._record(order_finding(claim, lower, higher), unless)

    def alike(
        self, claim: str, one: Interval | float, other: Interval | float, *, factor: float, unless: str = ""
    ) -> None:
        """A claim in words, that two rates are about the same."""
        self._record(likeness_finding(claim, one, other, factor), unless)

    def noise_at(self, points: Sequence[Point], rate: float, metric: str = "block_error") -> Interval | None:
        return noise_at(points, rate, metric)

    def _record(self, finding: Finding, explanation: str) -> None:
        self.findings.append(
            attrs.evolve(finding, explanation=explanation) if finding.verdict == "disagrees" else finding
        )


def reproduce(
    study: str | Study,
    *,
    full: bool = False,
    store: str | PathLike[str] | None = None,
    plot: str | PathLike[str] | None = None,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Reproduction:
    """Run a study. With a `store`, it resumes."""
    built = recipe("study", study).build()
    if plot is not None:
        check_plot_file(Path(plot))
    lab = Lab(built.part.panels, full, {"store": store, "seed": seed, "workers": workers, "scheduler": scheduler})
    with blame(f"study {built.info.name}"):
        built.part.run(lab)
    if plot is not None:
        save_figure(lab.figure, plot)
    return Reproduction(name=built.info.name, full=full, findings=lab.findings, figure=lab.figure)
