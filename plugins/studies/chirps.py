"""Pllaha et al., Low-Complexity Grassmannian Quantization Based on Binary Chirps."""

from framework import Interval, Lab, Study, plugin

_VARIANTS = {"plain": (False, False), "order": (False, True), "projection": (True, False), "both": (True, True)}


@plugin
class Chirps(Study):
    """Pllaha's Fig. 1: how often each list decoder misses the closest chirp."""

    panels = 2

    def run(self, lab: Lab) -> None:
        decoders = [f"chirp-list:project={project},order={order}" for project, order in _VARIANTS.values()]
        for m, shots, widths in ((4, 50_000, range(1, 16)), (5, 4000, (1, 2, 5, 10, 15))):
            found = lab.run(
                code=f"binary-chirp:m={m}",
                channel="uniform-lines",
                decoder=decoders,
                sweep={"decoder.width": widths},
                shots=shots,
            )
            lab.draw(f"Fig. 1: m={m}", found, x="decoder.width")
            misses: dict[tuple[str, int], Interval] = {
                (name, point.decoder.settings["width"]): point.metrics["block_error"]
                for point in found
                for name, flags in _VARIANTS.items()
                if flags == (point.decoder.settings["project"], point.decoder.settings["order"])
            }
            for better, worse in (("order", "plain"), ("projection", "plain"), ("both", "projection")):
                lab.less(f"1, m={m}: at width 1, {better} beats {worse}", misses[better, 1], misses[worse, 1])
            lab.less(f"1, m={m}: both at width 5 beat plain at 15", misses["both", 5], misses["plain", 15])
            if m == 4:
                gains = misses["order", 1].value + misses["projection", 1].value - misses["plain", 1].value
                lab.compare("V: at width 1 the two gains almost add", round(gains, 3), misses["both", 1], within=0.1)
                lab.less("V: both at width 15 are near optimal", misses["both", 15], 0.02)
