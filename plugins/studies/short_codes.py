"""Short codes near maximum likelihood, between the bounds."""

from framework import Interval, Lab, Point, Study, plugin

from .measuring import sampling_factor

_LEVELS = (1, 1.5, 2, 2.5, 3)
_CODES = {
    "extended BCH": "bch:m=7,t=10,extended=true",
    "Reed-Muller": "reed-muller:r=3,m=7",
    "PAC, list 256": "pac",
    "5G polar, list 32": "nr-polar:k=64,n=128",
    "CCSDS LDPC": "ccsds-ldpc",
    "5G LDPC": "nr-ldpc:k=64,n=128",
    "tail-biting, memory 8": "convolutional:length=64,generators=[515,677],tail_biting=true",
}
_PAC = "successive-cancellation:list=256"
# At 2, 2.5 and 3 dB. Maximum likelihood is from the Kaiserslautern database, and the list from a public decoder.
_PUBLISHED = {
    "bch:m=6,t=5": (4.5e-2, 1.45e-2, 3.9e-3),
    "bch:m=7,t=6": (5.7e-2, 1.5e-2, 2.1e-3),
    _CODES["Reed-Muller"]: (1.54e-2, 4.0e-3, 6.5e-4),
    "ccsds-ldpc": (8.8e-3, 1.17e-3, 1.3e-4),
    "pac": (8.4e-3, 1.3e-3),
}
_FEWEST_PUBLISHED_ERRORS = 50
_NEAR = 0.85


@plugin
class ShortCodes(Study):
    """Six families at (128,64) between the random-coding union bound and the meta-converse, and published rates."""

    panels = 2

    def run(self, lab: Lab) -> None:
        found = {}
        for code in dict.fromkeys([*_CODES.values(), *_PUBLISHED]):
            found[code] = lab.run(
                code=code,
                decoder=_PAC if code == "pac" else "auto",
                ebn0=_LEVELS,
                metric="ml_lower_bound",
                shots=1e5 if code in _PUBLISHED else 4e4,
                max_errors=40,
                growth=4,
            )
        points = [point for code in _CODES.values() for point in found[code]]
        lab.draw("Codes of (128,64)", points, labels=list(_CODES), bounds=["random-coding-union", "meta-converse"])
        lab.draw("Against published rates", {str(found[code][0].code.spec): found[code][2:] for code in _PUBLISHED})
        levels = []
        for code, rates in _PUBLISHED.items():
            for point, rate in zip(found[code][2:], rates, strict=False):
                levels.append(point.channel.settings["ebn0"])
                where = f"{point.code.size} {point.code.title} at {levels[-1]} dB"
                ours = point.metrics["block_error"]
                lab.compare(where, rate, ours, factor=sampling_factor(_FEWEST_PUBLISHED_ERRORS))
                if code != "pac" and point.errors:
                    lab.less(f"{where}: its lower bound is within 15%", _NEAR, _share_proved(point), kind="own")
        lab.mark(levels, [rate for rates in _PUBLISHED.values() for rate in rates])


def _share_proved(point: Point) -> Interval:
    """Of the errors, those that maximum likelihood makes too."""
    from scipy.stats import binomtest

    proved = binomtest(round(point.metrics["ml_lower_bound"].value * point.shots), point.errors)
    return Interval(proved.statistic, *proved.proportion_ci())
