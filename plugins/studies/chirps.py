"""Pllaha et al., Low-Complexity Grassmannian Quantization Based on Binary Chirps."""

import operator

from framework import Lab, Study, plugin

from .measuring import combined

_VARIANTS = {"plain": (False, False), "order": (False, True), "projection": (True, False), "both": (True, True)}


@plugin
class Chirps(Study):
    """Pllaha's Fig. 1: how often each list decoder misses the closest chirp."""

    panels = 2

    def run(self, lab: Lab) -> None:
        decoders = [f"chirp-list:project={project},order={order}" for project, order in _VARIANTS.values()]
        for m, shots, widths in ((4, 20_000, range(1, 16)), (5, 2000, (1, 2, 3, 5, 7, 10, 15))):
            found = lab.run(
                code=f"binary-chirp:m={m}",
                channel="uniform-lines",
                decoder=decoders,
                sweep={"decoder.width": widths},
                shots=shots,
                growth=15,
            )
            curves = {
                name: [
                    point
                    for point in found
                    if flags == (point.decoder.settings["project"], point.decoder.settings["order"])
                ]
                for name, flags in _VARIANTS.items()
            }
            lab.draw(f"Fig. 1: m = {m} (the text gives no values)", curves, x="decoder.width").set(
                xlabel="list width", ylabel="share of misses"
            )
            misses = {
                (name, point.decoder.settings["width"]): point.metrics["block_error"]
                for name, points in curves.items()
                for point in points
            }
            for better, worse in (("order", "plain"), ("projection", "plain"), ("both", "projection")):
                lab.less(f"1, m={m}: at width 1, {better} beats {worse}", misses[better, 1], misses[worse, 1])
            gains = {name: combined(misses["plain", 1], misses[name, 1], operator.sub) for name in _VARIANTS}
            nearly_the_sum = combined(gains["order"], gains["projection"], lambda one, other: 0.9 * (one + other))
            lab.less(f"V, m={m}: at width 1 the two gains almost add, to 90% or more", nearly_the_sum, gains["both"])
            lab.less(f"1, m={m}: both at width 5 beat plain at 15", misses["both", 5], misses["plain", 15], kind="own")
            if m == 4:
                lab.less("V: both at width 15 miss less than 2%", misses["both", 15], 0.02, kind="own")
