"""`framework.exit_chart`."""

from typing import Any

from ..analysis.charts import ExitChart, Tunnel
from ..analysis.design import fit_weights, search_components
from ..analysis.scheme import Scheme
from ..analysis.transfer import trajectories
from ..errors import InputError
from ..parameters import Parameter
from ..protocols import Channel, Code
from ..registry.building import blame, recipe
from ..registry.discovery import registry
from ..registry.identity import describe
from ..registry.specs import format_spec
from .options import sweeps_of
from .running import Values

_TRAJECTORIES, _ITERATIONS = 2, 40
_SYMBOLS = Parameter(name="symbols", type=int, low=1000, high=10**8)
_SEARCH = Parameter(name="search", type=int, low=0, high=10**5)
_SEED = Parameter(name="seed", type=int, low=0)


def exit_chart(
    code: str | Code,
    channel: str | Channel | None = None,
    *,
    p: Values | None = None,
    snr: Values | None = None,
    ebn0: Values | None = None,
    fit: bool = False,
    search: int = 0,
    symbols: int = 50_000,
    seed: int = 0,
) -> ExitChart:
    """The EXIT chart of an iterative code, with its threshold and that threshold's distance from the limit.

    Curves are drawn at the noise given, or else at the threshold; each point is measured on `symbols` symbols.
    `search` first tries that many random components, and `fit` then fits an irregular code's weights, for the
    first noise given or else for the best threshold. The chart is then that of the new code.
    """
    built = recipe("code", code).build()
    if "exit-chart" not in built.part.offers:
        fitting = ", ".join(entry.name for entry, cls in registry().usable("code") if "exit-chart" in cls.offers)
        raise InputError(f"code {built.info.name} has no two components to chart; codes that do: {fitting}")
    found = recipe("channel", channel or built.part.default_channel, [built])
    given = sweeps_of({name: value for name, value in (("p", p), ("snr", snr), ("ebn0", ebn0)) if value is not None})
    noises = {name: values for (_, name), values in given.items()}
    defaults = found.defaults_from(built.part.default_sweep(), noises)
    sample = found.build({name: values[0] for name, values in (defaults | noises).items()})
    if (parameter := sample.part.noise_parameter) is None:
        raise InputError(f"channel {found.name} has no single noise parameter to vary")
    with blame(f"channel {found.name}"):
        sample.part.check(built.part)

    def channel_at(noise: float) -> Any:
        return recipe("channel", sample.part).build({parameter: noise}).part

    levels = [getattr(channel_at(noise), parameter) for noise in noises.get(parameter, ())]
    levels = levels or [getattr(sample.part, parameter)] * (parameter not in defaults)
    scheme = Scheme(
        code=built.part,
        channel_at=channel_at,
        parameter=parameter,
        symbols=_SYMBOLS.convert(symbols),
        seed=_SEED.convert(seed),
    )
    with blame(f"code {built.info.name}"):
        if count := _SEARCH.convert(search):
            scheme = scheme.varied(search_components(scheme, count))
        if fit:
            scheme = scheme.varied(fit_weights(scheme, levels[0] if levels else None))
        threshold, limit = scheme.threshold(), scheme.limit()
        levels = levels or [
            getattr(sample.part, parameter) if threshold is None else scheme.backed_off(threshold, 0.01)
        ]
        tunnels = [_tunnel(scheme, noise) for noise in levels]
    return ExitChart(
        code=describe(scheme.code, built.info.params).spec,
        channel=format_spec(found.name, {key: value for key, value in sample.info.params.items() if key != parameter}),
        parameter=parameter,
        threshold=threshold,
        limit=limit,
        gap_db=None if threshold is None or limit is None else scheme.decibels_between(threshold, limit),
        tunnels=tunnels,
    )


def _tunnel(scheme: Scheme, noise: float) -> Tunnel:
    inner, outer = scheme.curves(noise)
    measured = trajectories(*scheme.link_at(noise), _ITERATIONS, _TRAJECTORIES, scheme.seed)
    return Tunnel(noise=noise, inner=inner, outer=outer, trajectories=measured)
