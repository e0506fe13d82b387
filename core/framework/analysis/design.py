"""Better codes from transfer curves: weights of an irregular code, and a search over components."""

import itertools
from typing import Any

import numpy as np

from ..errors import FrameworkError, InputError
from ..protocols import Array
from ..traits import ComponentSearch, Subcodes, has_trait
from .scheme import Scheme
from .transfer import GRID, opening

_BACK_OFFS = np.array([0.0, 0.3, 0.7, 1.2, 2.0, 3.5])  # dB from the limit, at which inner candidates are measured
_FINALISTS = 3
_SUBCODE_LENGTH = 3600  # whole steps of any subcode


def fit_weights(scheme: Scheme, noise: float | None) -> dict[str, Any]:
    """The weights of the same rate with the widest tunnel at this noise, or else with the best threshold.

    The outer curve is linear in the weights, so (6.69) and an open tunnel (6.77) make a linear program.
    """
    from scipy.optimize import linprog

    code = scheme.code
    if not has_trait(code, Subcodes) or len(code.subcode_rates) < 2:
        raise InputError("only an irregular code has weights to fit; for quantum-turbo, add outer=qircc or outer=qsbc")
    rates = np.array(code.subcode_rates)
    rate = rates @ code.shares / sum(code.shares)
    anywhere = scheme.limit() or 0.1
    alone = ({"weights": tuple(unit), "length": _SUBCODE_LENGTH} for unit in np.eye(len(rates)))
    subcodes = [scheme.varied(changes).curves(anywhere, (1,))[0] for changes in alone]

    def widest(level: float) -> tuple[float, Array]:
        given = scheme.curves(level, (0,))[0](GRID)
        returned = np.array([curve(given) for curve in subcodes]).T
        found = linprog(
            [0] * len(rates) + [-1],
            A_ub=np.column_stack([-returned, np.sqrt(1 - GRID)]),
            b_ub=-GRID,
            A_eq=[[*np.ones_like(rates), 0], [*rates, 0]],
            b_eq=[1, rate],
            bounds=[(0, 1)] * len(rates) + [(None, None)],
        )
        return found.x[-1], found.x[:-1]

    if noise is None:
        noise = scheme.last_good(lambda level: widest(level)[0] > 0, 10, scheme.limit())
    if noise is None:
        raise FrameworkError("no weights open the tunnel at any noise")
    return {"weights": tuple(float(weight) + 0.0 for weight in widest(noise)[1].clip(0).round(4))}


def search_components(scheme: Scheme, count: int) -> dict[str, Any]:
    """The best pair among `count` candidates for each component and the present ones."""
    limit = scheme.limit()
    code = scheme.code
    if not has_trait(code, ComponentSearch) or limit is None:
        raise InputError("this code has no components to search")
    rng = np.random.default_rng(scheme.seed)
    inners, outers = ([dict[str, Any](), *itertools.islice(code.candidates(index, rng), count)] for index in (0, 1))
    levels = [scheme.backed_off(limit, decibels) for decibels in _BACK_OFFS]
    given = np.array([[scheme.varied(changes).curves(level, (0,))[0](GRID) for level in levels] for changes in inners])
    gaps = np.empty((len(inners), len(outers)))
    for column, changes in enumerate(outers):
        widths = opening(scheme.varied(changes).curves(limit, (1,))[0](given))
        gaps[:, column] = [np.interp(0, np.maximum.accumulate(row), _BACK_OFFS) for row in widths]
    # The best of many noisy scores flatters itself, so the finalists are measured again on new noise.
    again = Scheme(
        code=scheme.code,
        channel_at=scheme.channel_at,
        parameter=scheme.parameter,
        symbols=scheme.symbols,
        seed=scheme.seed + 1,
    )
    pairs = (divmod(int(place), len(outers)) for place in np.argsort(gaps.ravel(), kind="stable")[:_FINALISTS])

    def distance(changes: dict[str, Any]) -> float:
        threshold = again.varied(changes).threshold()
        return np.inf if threshold is None else scheme.decibels_between(threshold, limit)

    return min((inners[row] | outers[column] for row, column in pairs), key=distance)
