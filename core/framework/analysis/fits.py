"""The numbers that a paper reports of a memory: its error for a round, Λ, the slope at low noise, and a footprint."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Literal, get_args

import attrs
import numpy as np

from ..errors import InputError, warn
from ..protocols import Interval, Json
from ..results.point import Point
from ..results.table import figure_in_words, plain_interval
from .counts import Count, Line, converted
from .readings import DECIBELS, Reading, along, label_of, loudness, readings_of, with_bases_added

FitKind = Literal["per_round", "suppression", "slope", "footprint"]
FIT_KINDS: tuple[FitKind, ...] = get_args(FitKind)
_SETTLING_ROUNDS = 2  # memories up to this length are mostly boundary
_QUIET_SPAN = math.log(10)  # a slope takes the points within this of the quietest
_QUIET_RATE = 0.1
_MISFIT = "the points scatter about the fitted form by more than chance, so the interval is widened and still doubtful"
_WITH_BOUNDARIES = "this includes errors at the memory's start and end; more lengths or more shots tell them apart"
_BENDS = "the curve bends at higher noise, so its slope may change at lower noise too"
_UNTESTED = "two distances cannot show whether the suppression is steady"
_NO_QUBITS = "the qubits of these codes follow no simple rule, so only the distance is given"
_LINEAR_GROWTH = 1.5  # qubits that grow as a lower power of the distance are taken to grow in proportion


@attrs.frozen(kw_only=True, eq=False)
class Trace:
    """What a figure shows of a fit: the rates by position, and the fitted curve over a `span` of positions."""

    axis: str
    positions: Sequence[float]
    rates: Sequence[Interval]
    curve: Callable[[float], Interval]
    span: tuple[float, float]
    unit: str


@attrs.frozen(kw_only=True, eq=False)
class Fit:
    """One number, with its 95% interval.

    Attributes:
        kind: `per_round` is the error for a round, and `suppression` the factor Λ by which it falls when the distance
            grows by 2. `slope` is the power of p with which it falls, or the decades for each 10 dB. `footprint` is
            the distance at which it meets a target.
        label: The code, channel and decoder.
        value: The number.
        basis: In words, the points that it rests on and what their rates are of.
        qubits: For a footprint, those of one block at that distance.
        extrapolated: Whether it lies beyond the measured points.
        fits: False if the points do not have the form that was fitted. Two points always have it.
        chi_squared: For each degree of freedom, if there is one.
        notes: What could make it mislead.
    """

    kind: FitKind
    label: str
    value: Interval
    basis: str
    qubits: Interval | None = None
    extrapolated: bool = False
    fits: bool = True
    chi_squared: float | None = None
    notes: Sequence[str] = ()
    _trace: Trace | None = attrs.field(default=None, repr=False)

    def to_dict(self) -> dict[str, Json]:
        """The fit as `--format json` prints it. A limit that is infinite is None."""
        plain = attrs.asdict(self, recurse=False, filter=lambda field, _: field.name != "_trace")
        return plain | {name: plain_interval(plain[name]) for name in ("value", "qubits")}

    def in_words(self) -> str:
        """The value and its interval."""
        if self.kind == "per_round":
            return figure_in_words(self.value)
        if self.kind != "footprint":
            return "{:.4g} [{:.4g}, {:.4g}]".format(*attrs.astuple(self.value))
        qubits = (
            "" if self.qubits is None else ", {:,.0f} [{:,.0f}, {:,.0f}] qubits".format(*attrs.astuple(self.qubits))
        )
        return "d = {:.0f} [{:.0f}, {:.0f}]".format(*attrs.astuple(self.value)) + qubits


def fits_of(points: Sequence[Point], metric: str, target: float | None, per_qubit: bool, add_bases: bool) -> list[Fit]:
    """A memory's lengths are reduced to its rate for a round, and the other fits rest on those rates."""
    readings = readings_of(points, metric)
    if metric.endswith("_per_round"):
        readings = [one.without("rounds") for one in readings]
    memories = along(readings, "rounds") if metric == "block_error" else []
    reduced = [found for group in memories if (found := _over_rounds(group, per_qubit))]
    rates = [reading for reading, _ in reduced]
    rates += [_for_each_qubit(one) if per_qubit else one for one in readings if not (memories and "rounds" in one.axes)]
    fits = [fit for _, fit in reduced]
    if add_bases:
        rates = with_bases_added(rates)
        fits += [_of_one_rate(one, "the sum of X and Z") for one in rates if one.is_per_round]
    for group in along(rates, "d"):
        fits += _over_distances(group, target)
    for group in along(rates, "noise"):
        fits += _over_noise(group)
    if not fits:
        raise InputError("the points support no fit; it takes errors at two lengths, distances or levels of noise")
    if target is not None and all(fit.kind != "footprint" for fit in fits):
        warn("there is no footprint, since no rate was seen to fall from one distance to another")
    return sorted(fits, key=lambda fit: FIT_KINDS.index(fit.kind))


def _hazard(rate: float, logicals: int) -> float:
    """A rate on the scale on which rounds add, if each observable flips on its own. It is near a small rate itself."""
    flips = -math.expm1(math.log1p(-rate) / logicals) if rate < 1 else 1
    return -logicals * math.log1p(-2 * flips) / 2 if flips < 0.5 else math.inf


def _rate(hazard: float, logicals: int) -> float:
    return -math.expm1(logicals * math.log1p(math.expm1(-2 * max(hazard, 0) / logicals) / 2))


def _for_each_qubit(reading: Reading) -> Reading:
    count = reading.count.mapped(lambda rate: -math.expm1(math.log1p(-min(rate, 1 - 1e-9)) / reading.logicals))
    return attrs.evolve(reading, count=count, unit=f"{reading.unit} for each logical qubit")


def _over_rounds(group: list[Reading], per_qubit: bool) -> tuple[Reading, Fit] | None:
    """The rate for a round, as a reading and as a result."""
    logicals = group[0].logicals
    usable = [one for one in group if _hazard(one.count.interval.high, logicals) < math.inf]
    if len(usable) < len(group):
        warn(f"{label_of(group)}: memories that may be failing as often as a guess are left out")
    if not usable:
        return None
    settled = [one for one in usable if one.position("rounds") > _SETTLING_ROUNDS]
    used = settled if Line.can_fit(*_laid_out(settled, "rounds")) else usable
    lengths, counts = _laid_out(used, "rounds")
    hazards = [count.mapped(partial(_hazard, logicals=logicals)) for count in counts]
    share = logicals if per_qubit else 1

    def for_a_round(hazard: float) -> float:
        return _rate(hazard / share, logicals // share)

    unit = group[0].unit + (" for each logical qubit and round" if per_qubit else " for each round")
    reading = group[0].without("rounds", unit=unit, is_per_round=True, notes=_notes_of(group))
    line = Line(lengths, hazards, logarithmic=False) if Line.can_fit(lengths, hazards) else None
    if line is None or line.slope.low <= 0:
        exposure = sum(length * hazard.exposure for length, hazard in zip(lengths, hazards, strict=True))
        count = Count(sum(hazard.events for hazard in hazards) / exposure, exposure).mapped(for_a_round)
        reading = attrs.evolve(reading, count=count, notes=reading.notes | {_WITH_BOUNDARIES})
        return reading, _of_one_rate(reading, _listed("rounds", lengths))
    value = converted(line.slope, for_a_round)
    rates = _trace(usable, "rounds", lambda rounds: converted(line.at(rounds), partial(_rate, logicals=logicals)))
    fit = _fit("per_round", group, line, value, f"{unit}, from {_listed('rounds', lengths)}", rates)
    return attrs.evolve(reading, count=Count.like(value), notes=frozenset(fit.notes)), fit


def _of_one_rate(reading: Reading, source: str) -> Fit:
    return Fit(
        kind="per_round",
        label=label_of([reading]),
        value=reading.count.interval,
        basis=f"{reading.unit}, from {source}",
        fits=_MISFIT not in reading.notes,
        notes=sorted(reading.notes),
    )


def _over_distances(group: list[Reading], target: float | None) -> Iterator[Fit]:
    distances, counts = _laid_out(group, "d")
    if not Line.can_fit(distances, counts):
        return
    line = Line(distances, counts, logarithmic=True)
    factor = converted(line.slope, lambda slope: math.exp(-2 * slope))
    basis = f"{group[0].unit}, from {_listed('d', distances)}"
    trace = _trace(group, "d", line.at)
    fit = _fit("suppression", group, line, factor, basis, trace)
    yield fit
    if target is None or factor.value <= 1:
        return
    needed = converted(line.reaching(target), partial(_next_distance, measured=distances))
    qubits_at = _qubits_by_distance(group)
    notes = [*fit.notes, *([] if qubits_at else [_NO_QUBITS]), *([_UNTESTED] if line.chi_squared is None else [])]
    yield attrs.evolve(
        fit,
        kind="footprint",
        value=needed,
        basis=f"for {target:g} as the {basis}",
        qubits=converted(needed, qubits_at) if qubits_at else None,
        extrapolated=not min(distances) <= needed.value <= max(distances),
        notes=notes,
        trace=attrs.evolve(trace, span=(min(needed.value, *distances), max(needed.value, *distances))),
    )


def _next_distance(distance: float, measured: Sequence[float]) -> float:
    """A family whose distances are all odd, or all even, stays so."""
    step = 2 if len({one % 2 for one in measured}) == 1 else 1
    if distance == math.inf:
        return distance
    return float(measured[0] + step * math.ceil((max(distance, 1) - measured[0]) / step))


def _qubits_by_distance(group: Sequence[Reading]) -> Callable[[float], float] | None:
    """Through three distances or more, a parabola that must hold exactly. Through two, a d + c or a d² + c."""
    known = {one.position("d"): one.qubits for one in group if one.qubits}
    if len(known) < 2 or len({one.logicals for one in group}) > 1:
        return None
    distances, qubits = np.array(list(known.items()), float).T
    growth = math.log(qubits[-1] / qubits[0]) / math.log(distances[-1] / distances[0])
    powers = np.array([0, 1, 2] if len(known) > 2 else [0, 2] if growth > _LINEAR_GROWTH else [0, 1])
    terms = np.linalg.lstsq(distances[:, None] ** powers, qubits)[0]
    if not np.allclose(distances[:, None] ** powers @ terms, qubits, rtol=0.01) or terms[-1] < -1e-9:
        return None
    return lambda distance: float(round(distance**powers @ terms)) if distance < math.inf else distance


def _over_noise(group: list[Reading]) -> Iterator[Fit]:
    """From the quietest points. While they bend, the noisiest is dropped."""
    name = group[0].noise_name
    usable = [one for one in group if name in DECIBELS or one.position("noise") > 0]
    usable.sort(key=lambda one: loudness(one.position("noise"), name))
    positions = [loudness(one.position("noise"), name) for one in usable]
    counts = [one.count for one in usable]
    ends = [end for end in range(2, len(usable) + 1) if Line.can_fit(positions[:end], counts[:end])]
    if not ends:
        return
    quietest = next(position for position, count in zip(positions, counts, strict=True) if count.value)
    quiet = [
        end for end in ends if positions[end - 1] <= quietest + _QUIET_SPAN and counts[end - 1].value < _QUIET_RATE
    ]
    for end in reversed(quiet or ends[:1]):
        if (line := Line(positions[:end], counts[:end], logarithmic=True)).fits:
            break
    levels = sorted(one.position("noise") for one in usable[:end])
    trace = attrs.evolve(
        _trace(usable, "noise", lambda level: line.at(loudness(level, name))), span=(levels[0], levels[-1])
    )
    fit = _fit("slope", usable[:end], line, line.slope, f"{group[0].unit}, from {_listed(name, levels)}", trace)
    is_bent = bool(quiet) and end < quiet[-1]
    yield attrs.evolve(fit, notes=[*fit.notes, *([_BENDS] if is_bent else [])])


def _fit(kind: FitKind, group: Sequence[Reading], line: Line, value: Interval, basis: str, trace: Trace) -> Fit:
    notes = _notes_of(group) | (set() if line.fits else {_MISFIT})
    return Fit(
        kind=kind,
        label=label_of(group),
        value=value,
        basis=basis,
        fits=_MISFIT not in notes,
        chi_squared=line.chi_squared,
        notes=sorted(notes),
        trace=trace,
    )


def _laid_out(group: Sequence[Reading], axis: str) -> tuple[list[float], list[Count]]:
    return [one.position(axis) for one in group], [one.count for one in group]


def _trace(group: Sequence[Reading], axis: str, curve: Callable[[float], Interval]) -> Trace:
    positions, counts = _laid_out(group, axis)
    return Trace(
        axis=group[0].noise_name if axis == "noise" else axis,
        positions=positions,
        rates=[count.interval for count in counts],
        curve=curve,
        span=(min(positions), max(positions)),
        unit=group[0].unit,
    )


def _notes_of(group: Sequence[Reading]) -> frozenset[str]:
    return frozenset(note for one in group for note in one.notes)


def _listed(name: str, positions: Sequence[float]) -> str:
    distinct = [f"{position:g}" for position in sorted(set(positions))]
    return f"{name} = " + (", ".join(distinct) if len(distinct) <= 4 else f"{distinct[0]} to {distinct[-1]}")
