"""Reading, merging and fitting results stores."""

from collections.abc import Iterable
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from ..analysis.fits import FIT_KINDS, fits_of
from ..analysis.levels import gaps_of, levels_of
from ..analysis.reports import Fits
from ..analysis.thresholds import Threshold, find_thresholds, plot_thresholds
from ..errors import InputError
from ..parameters import Parameter
from ..results.point import Point
from ..results.points import Results
from ..results.salvage import salvage_store
from ..results.store import Store


def load(store: str | PathLike[str]) -> Results:
    """Every point of a store, with different seeds pooled. The plugins need not be installed.

    Examples:
        >>> import framework
        >>> for seed in (1, 2):
        ...     _ = framework.run(code="steane", decoder="grand", p=0.1, shots=500, seed=seed, store="steane.db")
        >>> (point,) = framework.load("steane.db")
        >>> point.shots, point.seeds
        (1000, (1, 2))
    """
    with Store(store) as opened:
        return opened.results()


def merge(stores: Iterable[str | PathLike[str]], *, output: str | PathLike[str], salvage: bool = False) -> Results:
    """Add stores to `output`, which is made if it is missing. Shots that two stores share count once.

    With `salvage`, damaged stores are accepted, and give what can still be read of them.
    """
    with ExitStack() as stack:
        sources = []
        for path in stores:
            if salvage:
                rescued = Path(stack.enter_context(TemporaryDirectory()), "rescued.db")
                salvage_store(Path(path).expanduser(), rescued)
            sources.append(stack.enter_context(Store(rescued if salvage else path)))
        target = stack.enter_context(Store(output, create=True))
        target.absorb(sources)
        return target.results()


def threshold(
    results: str | PathLike[str] | Iterable[Point],
    *,
    metric: str = "block_error",
    plot: str | PathLike[str] | None = None,
) -> list[Threshold]:
    """The threshold of each family of curves in a store or in results, or the pseudo-threshold of a single code.

    A pseudo-threshold is the noise at which the code fails as often as its k bare qubits would.

    Examples:
        >>> import framework
        >>> curve = framework.run(code="steane", decoder="grand", p="0.06:0.1:0.005", method="exact")
        >>> round(framework.threshold(curve)[0].value.value, 3)
        0.081
    """
    found = find_thresholds(list(load(results) if isinstance(results, str | PathLike) else results), metric)
    if plot is not None:
        plot_thresholds(found, plot, metric)
    return found


def fit(
    results: str | PathLike[str] | Iterable[Point],
    *,
    target: float | str | None = None,
    find: float | str | None = None,
    metric: str = "block_error",
    per_qubit: bool = False,
    add_bases: bool = False,
    plot: str | PathLike[str] | None = None,
) -> Fits:
    """The error for a round, the suppression with distance and the slope at low noise, as far as the points go.

    With a `target` rate, it also gives the distance and the qubits that reach it. With a rate to `find`, it gives
    the noise at which each curve meets that instead. Rates may be taken `per_qubit`, and with `add_bases` as the sum
    of a memory's X and Z forms.

    Examples:
        >>> import framework
        >>> curve = framework.run(code="steane", decoder="grand", p=[1e-5, 2e-5], method="exact")
        >>> round(framework.fit(curve).slope[0].value.value, 3)
        2.0
    """
    points = list(load(results) if isinstance(results, str | PathLike) else results)
    rates = {"target": target, "find": find}
    target, find = (Parameter(name=name, type=float | None, low=1e-300, high=1).convert(rates[name]) for name in rates)
    if find is not None and (target is not None or per_qubit or add_bases):
        raise InputError("find takes the rates as they were measured; fit a target, qubits or bases without it")
    levels = [] if find is None else levels_of(points, float(find), metric)
    if find is not None and not levels:
        raise InputError("no point has a level of noise to find a rate along")
    fits = [] if levels else fits_of(points, metric, None if target is None else float(target), per_qubit, add_bases)
    by_kind = {kind: [one for one in fits if one.kind == kind] for kind in FIT_KINDS}
    found = Fits(**by_kind, found=levels, gaps=gaps_of(levels))
    if plot is not None:
        found.plot(plot)
    return found
