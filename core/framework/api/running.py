"""`framework.run`."""

import logging
import secrets
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from os import PathLike
from typing import Any

from ..engine.campaigns import Campaign, DirectCampaign
from ..engine.jobs import Job
from ..engine.planning import Planner
from ..engine.pools import Crew, pool_for
from ..engine.runner import Runner
from ..engine.stopping import StopRule
from ..engine.stratified import Budget, StratifiedCampaign
from ..engine.versions import installed_versions, packages_of
from ..errors import FrameworkError, InputError, warn
from ..protocols import Array, Channel, Code, Decoder, Metric
from ..results.points import Results, RunError
from ..results.store import Store
from ..results.style import check_plot_file
from .options import Options, gather_options

log = logging.getLogger("framework")

Values = str | float | Sequence[Any] | Array


def run(
    study: str | PathLike[str] | None = None,
    *,
    code: str | Code | Sequence[str | Code] | None = None,
    decoder: str | Decoder | Sequence[str | Decoder] | None = None,
    channel: str | Channel | Sequence[str | Channel] | None = None,
    metric: str | Metric | Sequence[str | Metric] | None = None,
    p: Values | None = None,
    snr: Values | None = None,
    ebn0: Values | None = None,
    sweep: Mapping[str, Values] | str | Sequence[str] | None = None,
    shots: float | None = None,
    max_errors: float | None = None,
    precision: float | None = None,
    max_seconds: float | None = None,
    target: float | None = None,
    method: str | None = None,
    prior: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Any = None,
    store: str | PathLike[str] | None = None,
    plot: str | PathLike[str] | None = None,
    progress: bool = True,
) -> Results:
    """Simulate the product of the codes, channels, decoders and sweeps, as `framework run` does.

    The keywords are the command's flags, and replace those of a `study` file. `executor` is any
    `concurrent.futures` executor or a Dask client.

    Raises `InputError` before any work; `RunError` after the other points have finished, if one failed;
    and `Interrupted` on Ctrl-C. The last two carry what was measured as `.results`.
    """
    given = {name: value for name, value in locals().items() if name not in ("study", "executor", "progress")}
    return execute(gather_options(study, given), executor=executor, progress=progress)


def execute(options: Options, *, executor: Any = None, progress: bool = True, crew: Crew | None = None) -> Results:
    if options.plot:
        check_plot_file(options.plot)
    jobs = Planner(options.parts, options.sweeps, options.folders).jobs()
    campaign = _campaign(jobs, options)
    for warning in dict.fromkeys(warning for job in jobs for warning in job.setting.warnings):
        warn(warning)
    versions = installed_versions(packages_of(jobs))
    drawn = secrets.randbelow(10**9)
    seed = drawn if options.seed is None else options.seed
    with ExitStack() as stack:
        crew = crew or stack.enter_context(closing(Crew()))
        pool = stack.enter_context(closing(pool_for(campaign.jobs, executor, options.scheduler, options.workers, crew)))
        store = stack.enter_context(Store(options.store, create=True)) if options.store else None
        if store:
            seed = store.begin_run(campaign.settings(), options.seed, drawn, versions)
        if options.seed is None:
            log.info("seed %d", seed)
        results = Runner(campaign, seed, store, pool).run(progress=progress)
    if options.plot:
        try:
            results.plot(options.plot)
        except FrameworkError as error:
            raise RunError(str(error), results) from error
    return results


def _campaign(jobs: Sequence[Job], options: Options) -> Campaign:
    shots, errors, precision, seconds = options.shots, options.max_errors, options.precision, options.max_seconds
    if options.method == "direct":
        if options.prior is not None:
            raise InputError("a prior is for the stratified and exact methods; in the direct one it is the channel")
        return DirectCampaign(
            jobs,
            StopRule.of(
                shots=shots, max_errors=errors, precision=precision, max_seconds=seconds, target=options.target
            ),
        )
    if options.target:
        raise InputError("a target is for the direct method; the others reach every point at once")
    return StratifiedCampaign(
        jobs, options.method, options.prior, Budget.of(options.method, shots, errors, precision, seconds)
    )
