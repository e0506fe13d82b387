"""Babar's sections 7.2.1 to 7.5: designs of quantum LDPC codes."""

from functools import partial

from framework import Explanation, Lab, Point, Study, info, plugin

from .measuring import passing
from .selecting import figure

_BINARY, _QUATERNARY = "bp:schedule=flooding", "bp4:schedule=flooding"
_READING = 0.1  # of p, on a logarithmic axis; the closest two values are 27% apart
_WHY = {
    "7.10: p at a word error rate of 1e-4, bicycle, over GF(4)": Explanation(
        "The cause is not known. This form uses 7 of the 15 circulants, and the study open-choices finds none "
        "better than the first, which we take.",
        3.8e-4,
        4.9e-4,
    )
}


@plugin
class RowCirculant(Study):
    """Babar's Fig. 7.10: the row-circulant code against its bicycle and assisted forms."""

    panels = 1

    def run(self, lab: Lab) -> None:
        published = {"css": 0.00215, "bicycle": 0.00055, "assisted": 0.0007}
        names = {"css": "proposed", "bicycle": "bicycle", "assisted": "assisted"}
        curves: dict[str, list[Point]] = {}
        binary, quaternary = {}, {}
        for form, p in published.items():
            code = f"row-circulant:m=14,form={form}"
            found, near = passing(lab, 1e-4, p, _READING * p, errors=2, growth=40, code=code, decoder=_QUATERNARY)
            claim = f"7.10: p at a word error rate of 1e-4, {names[form]}, over GF(4)"
            lab.compare(claim, p, found, within=_READING * p, unless=_WHY.get(claim, ""))
            simulate = partial(lab.run, code=code, shots=20_000, max_errors=80, growth=15)
            noise = (0.001, 0.0015, 0.003, 0.004, 0.005)
            binary[form] = simulate(decoder=_BINARY, p=(0.0007, *noise))
            quaternary[form] = simulate(decoder=_QUATERNARY, p=[one for one in noise if one > 1.3 * p])
            curves |= {
                f"{names[form]}, binary": list(binary[form]),
                f"{names[form]}, GF(4)": [*near, *quaternary[form]],
            }
        lab.draw("Fig. 7.10: codes of 2,534 qubits", curves)
        lab.mark(list(published.values()), 1e-4)
        rates = {form: figure(points, p=0.003) for form, points in binary.items()}
        lab.alike("7.10: in binary, the assisted form is the same", rates["assisted"], rates["css"], factor=1.2)
        lab.less("7.10: in binary, the bicycle form is worse", rates["css"], rates["bicycle"])
        for form in ("bicycle", "assisted"):
            pair = (figure(quaternary[one], p=0.003) for one in ("css", form))
            lab.less(f"7.10: over GF(4), the proposed form beats the {form} one", *pair)


@plugin
class LdpcDesigns(Study):
    """Babar's section 7.2.1, which has no curves: the two-pass decoder, Cayley-graph codes and spatial coupling."""

    panels = 3

    def run(self, lab: Lab) -> None:
        simulate = partial(lab.run, shots=5000, max_errors=30, growth=20)
        found = simulate(code="unicycle:s=4", decoder=["bp", "two-pass-bp"], p="0.015:0.045:0.005")
        lab.draw("7.2.1: the unicycle code of 274 qubits", found)
        claim = "7.2.1: two passes beat one at p=0.02"
        lab.less(claim, figure(found, "two-pass-bp", p=0.02), figure(found, "bp", p=0.02), unless=_WHY.get(claim, ""))
        found = simulate(code=[f"cayley:m={m}" for m in (3, 5, 7)], decoder="bp-osd", p="2e-3:6.4e-2:log6")
        lab.draw("7.2.1: Cayley-graph codes under BP-OSD", found)
        shorter, longer = (
            info(f"cayley:m={m},steps={[*(1 << bit for bit in range(m)), 2**m - 1]}")["d"] for m in (3, 5)
        )
        lab.less("7.2.1: a longer Cayley-graph code has a larger distance", shorter, longer)
        # Both have column weight 6, row weight 24, and nearly the same length and rate.
        codes = {
            "uncoupled": "hagiwara-imai:size=937,sigma=333,tau=2,rows=6",
            "coupled": "hagiwara-imai:size=61,sigma=14,tau=2,rows=6,copies=30,shift=3",
        }
        simulate = partial(lab.run, shots=64, max_errors=16, growth=16)
        curves = {
            name: simulate(code=code, decoder="bp:iterations=300", p="0.025:0.055:0.005")
            for name, code in codes.items()
        }
        lab.draw(
            "7.2.1: Hagiwara-Imai codes", {f"{points[0].code.size} {name}": points for name, points in curves.items()}
        )
        lab.less(
            "7.2.1: coupling helps at p=0.04", *(figure(curves[name], p=0.04) for name in ("coupled", "uncoupled"))
        )
