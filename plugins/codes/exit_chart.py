"""The transfer of information between an inner code that makes samples and its outer code."""

import numpy as np

from framework import Array, Channel, Code, make_channel, make_decoder
from framework.families.checks import CERTAIN
from framework.families.links import BlockLink
from framework.families.signals import Reception
from framework.families.soft import SoftDecoder
from framework.families.trellis import Exchange


class LinkChart(Exchange):
    """The two soft components, with chances in place of LLRs."""

    size = 2
    frames = 16

    def __init__(self, code: Code, channel: Channel, truth: Array, seen: Reception) -> None:
        self.truth = truth
        self._link = link = BlockLink(code, channel)
        self._blocks = link.blocks_of(seen)
        self._detector = _soft_decoder_of(link.inner, link.block_channel)
        self._decoder = _soft_decoder_of(link.outer, make_channel("awgn:ebn0=0"))

    def extrinsic(self, component: int, priors: Array) -> Array:
        from scipy.special import expit

        logs = np.log(priors.astype(float) + 1e-30)
        llrs = logs[..., 0] - logs[..., 1]
        places = self._link.outer_places if component else self._link.inner_places
        told = llrs[:, places].reshape(-1, places.shape[1])
        found = self._decoder.soft(None, told) if component else self._detector.soft(self._blocks, told)
        replies = np.full(llrs.shape, CERTAIN)  # the padding is known
        replies[:, places] = found.extrinsic.reshape(len(llrs), *places.shape)
        return np.asarray(expit(replies[..., None] * [1, -1]))


def _soft_decoder_of(code: Code, channel: Channel) -> SoftDecoder:
    return SoftDecoder.of(make_decoder("auto:offering=soft-output").compile(code, channel))
