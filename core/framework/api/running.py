"""`framework.run`."""

import logging
import secrets
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from ..engine.execution.machine import Crew
from ..engine.execution.pools import pool_for
from ..engine.execution.runner import Runner
from ..engine.execution.versions import installed_versions, packages_of
from ..engine.planning.campaigns import plan_campaigns
from ..engine.planning.jobs import Job
from ..engine.planning.planner import Planner
from ..errors import FrameworkError, warn
from ..protocols import Array, Channel, Code, Decoder, Method, Metric
from ..protocols.work import Limits
from ..registry.building import recipe
from ..registry.specs import spec_name
from ..results.points import Results, RunError
from ..results.store import Store
from ..results.style import check_plot_file
from .finding import Search, search
from .options import Options, gather_options

if TYPE_CHECKING:
    from distributed import Client

log = logging.getLogger("framework")

Values = str | float | Sequence[str | float] | Array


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
    method: str | Method | None = None,
    prior: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: "Executor | Client | None" = None,
    store: str | PathLike[str] | None = None,
    plot: str | PathLike[str] | None = None,
    bounds: bool | None = None,
    progress: bool = True,
    find: float | None = None,
) -> Results:
    """Simulate the product of the codes, channels, decoders and sweeps, as `framework run` does.

    The keywords are the command's flags, and replace those of a `study` file. `executor` is any
    `concurrent.futures` executor or a Dask client.

    With a rate to `find`, the result is a `Search`, whose `found` has the noise at which each curve meets it. The rate
    is that of the first `metric` with `_error` in its name, or else of `block_error`.

    Raises `InputError` before any work; `RunError` after the other points have finished, if one failed;
    and `Interrupted` on Ctrl-C. The last two carry what was measured as `.results`.

    Examples:
        >>> import framework
        >>> curve = framework.run(code="steane", decoder="grand", p=[0.01, 0.1], method="exact")
        >>> [round(point.metrics["block_error"].value, 5) for point in curve]
        [0.00158, 0.11542]
    """
    given = {name: value for name, value in locals().items() if name not in ("study", "executor", "progress")}
    return execute(gather_options(study, given), executor=executor, progress=progress)


def execute(
    options: Options, *, executor: "Executor | Client | None" = None, progress: bool = True, crew: Crew | None = None
) -> Results:
    if options.plot:
        check_plot_file(options.plot)
    jobs = Planner(options.parts, options.sweeps, options.folders).jobs()
    metric = "block_error"
    if options.find is None:
        results = run_jobs(jobs, options, executor=executor, progress=progress, crew=crew)
    else:
        asked = (spec_name(one) for one in options.parts["metric"] if isinstance(one, str))
        metric = next((name for name in asked if "_error" in name and "_by_" not in name), metric)
        results = _find(jobs, options, metric, executor, progress)
    if options.plot:
        try:
            results.plot(options.plot, metric=metric, bounds=options.bounds)
        except FrameworkError as error:
            raise RunError(str(error), results) from error
    return results


def _limits_of(options: Options) -> Limits:
    return Limits(**{name: getattr(options, name) for name in attrs.fields_dict(Limits)})


def _find(
    jobs: Sequence[Job], options: Options, metric: str, executor: "Executor | Client | None", progress: bool
) -> Search:
    """A series of runs, which share their seed and their workers."""
    assert options.find is not None
    seed = options.seed
    with closing(Crew(shared=True)) as crew:

        def run_points(own: Sequence[Job], limits: Limits) -> Results:
            nonlocal seed
            step = attrs.evolve(options, seed=seed, **attrs.asdict(limits))
            found = run_jobs(own, step, executor=executor, progress=progress, crew=crew)
            seed = found[0].seed if seed is None else seed
            return found

        is_direct = recipe("method", options.method).name == "direct"
        return search(jobs, options.find, metric, _limits_of(options), is_direct, run_points)


def run_jobs(
    jobs: Sequence[Job],
    options: Options,
    *,
    executor: "Executor | Client | None" = None,
    progress: bool = True,
    crew: Crew | None = None,
) -> Results:
    method = recipe("method", options.method, folder=options.folders.get("method", Path())).build()
    accounts = plan_campaigns(method, jobs, _limits_of(options), options.prior)
    settings = {job: setting for account in accounts for job, setting in account.settings.items()}
    sent = [job for account in accounts for job in account.jobs.values()]
    for warning in dict.fromkeys(warning for job in jobs for warning in job.setting.warnings):
        warn(warning)
    versions = installed_versions(packages_of(jobs))
    drawn = secrets.randbelow(10**9)
    seed = drawn if options.seed is None else options.seed
    with ExitStack() as stack:
        crew = crew or stack.enter_context(closing(Crew()))
        pool = stack.enter_context(closing(pool_for(sent, executor, options.scheduler, options.workers, crew)))
        store = stack.enter_context(Store(options.store, create=True)) if options.store else None
        if store:
            seed = store.begin_run(map(settings.__getitem__, jobs), options.seed, drawn, versions)
        if options.seed is None:
            log.info("seed %d", seed)
        return Runner(accounts, seed, store, pool).run(jobs, progress=progress)
