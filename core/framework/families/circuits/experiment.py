"""What every built-in circuit code offers: one basis alone, and post-selection."""

import re
from functools import cached_property, partial
from typing import TYPE_CHECKING, ClassVar, Literal, Self

import attrs
import numpy as np

from ...algebra import Bits
from ...errors import InputError
from ...formats.stim_text import StimSource, parse_stim
from ...parameters import param, plugin
from ...protocols import Array, Channel, Layout
from ..checks import Mechanisms
from ._heralded import find_heralds
from .code import CircuitCode
from .dem import model_text, with_detectors
from .models import CircuitModel

if TYPE_CHECKING:
    import stim


@attrs.frozen(eq=False)
class _Selection:
    detectors: int
    kept: Array  # of the whole circuit's detectors
    rejecting: Bits  # of the kept ones


@plugin
class CircuitExperiment(CircuitCode):
    """A circuit code with the parameters `detectors` and `postselect`.

    Attributes:
        omits_other_basis: Set it if `noisy_circuit` itself heeds `detectors=basis`, which spares a search.
    """

    omits_other_basis: ClassVar[bool] = False
    detectors: Literal["all", "basis"] = param(default="all", help="or the observables' basis alone", added=True)
    postselect: tuple[str, ...] | None = param(
        default=None,
        help="discard a shot if one of these detectors fires: a list, `all`, or `marked` by a fourth coordinate",
        added=True,
    )

    def assumed_model(self) -> "stim.DetectorErrorModel | None":
        """The `stim.DetectorErrorModel` that decoders get, if it is not to be derived from the circuit."""
        return None

    def _assuming(self, model: "stim.DetectorErrorModel") -> Self:
        """The same circuit, whose decoders get this model."""
        sizes = [(one.num_detectors, one.num_observables) for one in (model, self._plain)]
        if sizes[0] != sizes[1]:
            raise InputError(
                "the model has {} detectors and {} observables, but the circuit {} and {}".format(*sizes[0], *sizes[1])
            )
        twin = self.with_values()
        twin._given_models.append(model)
        return twin

    @cached_property
    def _given_models(self) -> list["stim.DetectorErrorModel"]:
        return []

    def postselected(self) -> list[int]:
        """The detectors that reject a shot."""
        found: list[int] = []
        count = self._plain.num_detectors
        for word in self.postselect or ():
            if word == "all":
                found += range(count)
            elif word == "marked":
                places = self._plain.get_detector_coordinates().items()
                if not (marked := [index for index, place in places if any(place[3:4])]):
                    raise InputError("postselect=marked, but no detector has a fourth coordinate other than 0")
                found += marked
            elif re.fullmatch(r"D?\d+", word) and int(word.lstrip("D")) < count:
                found.append(int(word.lstrip("D")))
            else:
                raise InputError(f"postselect takes `all`, `marked` or detectors from D0 to D{count - 1}, not {word}")
        return found

    @property
    def discards(self) -> bool:
        return bool(self.postselected())

    def check(self) -> None:
        super().check()
        self.postselected()

    @cached_property
    def _selections(self) -> dict[Channel, _Selection]:
        return {}

    def _model_under(self, channel: Channel) -> CircuitModel:
        source = self._source_under(channel)
        assumed = next(iter(self._given_models), self.assumed_model() if source is self._plain else None)
        own = np.arange(source.num_detectors)
        if source.num_detectors != self._plain.num_detectors:  # the channel has added heralds
            own = own[~find_heralds(source)]
        rejecting = np.zeros(source.num_detectors, bool)
        rejecting[own[self.postselected()]] = True
        kept = np.ones_like(rejecting)
        if self.detectors == "basis" and not self.omits_other_basis:
            kept = CircuitModel.of(source, assumed)._in_own_basis() | rejecting
        if not kept.all():
            source = with_detectors(source, kept)
            assumed = None if assumed is None else with_detectors(assumed, kept)
        self._selections[channel] = _Selection(len(kept), np.flatnonzero(kept), Bits.of(rejecting[kept][None]))
        return CircuitModel.of(source, assumed, np.flatnonzero(rejecting[kept]) if rejecting.any() else None)

    def _screened(self, channel: Channel, events: Bits, flips: Bits) -> tuple[Bits, Bits] | tuple[Bits, Bits, Array]:
        rejecting = self._selections[channel].rejecting
        if not rejecting.any()[0]:
            return events, flips
        rejected = Bits(events.words & rejecting.words, events.width).any()
        return events.cleared(rejected), flips, rejected  # blank, so cheap to decode

    def data_layout(self, channel: Channel) -> Layout:
        """A file holds all the circuit's detectors, whichever the decoder gets."""
        self.error_model(channel)
        layout = attrs.evolve(super().data_layout(channel), width=self._selections[channel].detectors)
        kept = self._selections[channel].kept

        def write(seen: Bits) -> Array:
            rows = np.zeros((len(seen), layout.width), np.uint8)
            rows[:, kept] = np.asarray(seen)
            return rows

        return attrs.evolve(layout, read=partial(np.take, indices=kept, axis=1), write=write)


@plugin
class DetectorModel(CircuitExperiment):
    """A detector error model, given as its text."""

    offers = CircuitCode.offers | {"own-noise"}
    default_channel = "as-written"
    text: str = param(help="stim's text")

    @classmethod
    def of(cls, mechanisms: Mechanisms) -> "DetectorModel":
        """The model that has these mechanisms, in their pieces."""
        return cls(text=model_text(mechanisms))

    def noisy_circuit(self, channel: Channel | None) -> StimSource:
        import stim

        return parse_stim(self.text, [stim.DetectorErrorModel], "the model")
