"""Babar's chapter 7. Its error rates are read off steep curves, so they are allowed a factor of 3."""

from framework import Lab, Point, Study, plugin

from .selecting import figure

_TWO_HALVES = "We count the slower of the X and Z halves. One half alone takes the printed number of iterations."


def _decoders(feedbacks: int) -> dict[str, str]:
    plain = "bp4:schedule=flooding,iterations=90"
    return {
        "binary": "bp:schedule=flooding,iterations=90",
        "GF(4)": plain,
        "perturbation": f"{plain},retry=perturbation,retries={feedbacks}",
        "feedback": f"{plain},retry=feedback,retries={feedbacks}",
        "supernode": f"{plain},supernode=true",
        "supernode with feedback": f"{plain},supernode=true,retry=feedback,retries={feedbacks}",
    }


@plugin
class RowCirculant(Study):
    """Babar's Fig. 7.10: the row-circulant code against its bicycle and assisted forms."""

    panels = 1

    def run(self, lab: Lab) -> None:
        binary, quaternary = "bp:schedule=flooding", "bp4:schedule=flooding"
        published = {"css": 0.00215, "bicycle": 0.00055, "assisted": 0.0007}
        specs = {form: f"row-circulant:m=14,form={form}" for form in published}
        found = lab.run(
            code=list(specs.values()),
            decoder=[binary, quaternary],
            p=(0.002, 0.003, 0.005),
            shots=40_000,
            max_errors=400,
        )
        for form, p in published.items():
            quiet = lab.run(code=specs[form], decoder=quaternary, p=p, shots=150_000, max_errors=30)
            found += quiet
            lab.compare(f"7.10: {form} form over GF(4) at p={p}", 1e-4, figure(quiet), factor=3)
        lab.draw("Fig. 7.10", found)
        rates = {form: figure(found, spec, binary, p=0.003) for form, spec in specs.items()}
        lab.alike("7.10: decoded in binary, the assisted form is the same", rates["assisted"], rates["css"], factor=1.2)
        lab.less("7.10: decoded in binary, the bicycle form is worse", rates["css"], rates["bicycle"])


@plugin
class BicycleDecoders(Study):
    """Babar's Figs. 7.14 and 7.15 and Table 7.11: six decoders on the [[800,400]] bicycle code."""

    panels = 2

    def run(self, lab: Lab) -> None:
        rates = (1.57e-2, 1.47e-3, 4.57e-4, 4.47e-4, 3.67e-4, 5.27e-5)
        iterations, thresholds = (3.98, 4.28, 7.52, 5.08, 2.81, 2.96), (0.0085, 0.01075, 0.014, 0.014, 0.014, 0.017)
        found: list[Point] = []
        table = {}
        for (name, spec), rate, mean, p in zip(_decoders(40).items(), rates, iterations, thresholds, strict=True):
            points = lab.run(
                code="bicycle", decoder=spec, p=(p, 0.016, 0.02), shots=60_000, max_errors=60, metric="iterations"
            )
            found += points
            table[name] = figure(points, p=0.016)
            lab.compare(f"7.14: {name} at p={p}", 1e-4, figure(points, p=p), factor=3)
            lab.compare(f"Table 7.11: {name}", rate, table[name], factor=2)
            lab.compare(
                f"7.15: iterations of {name}",
                mean,
                figure(points, metric="iterations", p=0.016),
                factor=1.35,
                unless=_TWO_HALVES if name == "binary" else "",
            )
        for better, worse in (
            ("GF(4)", "binary"),
            ("feedback", "GF(4)"),
            ("perturbation", "GF(4)"),
            ("supernode", "GF(4)"),
            ("supernode with feedback", "supernode"),
        ):
            lab.less(f"Table 7.11: {better} beats {worse}", table[better], table[worse])
        lab.draw("Fig. 7.14", found)
        lab.draw("Fig. 7.15", found, metric="iterations")


@plugin
class AssistedDecoders(Study):
    """Babar's Fig. 7.16: the same decoders on an entanglement-assisted code."""

    panels = 1

    def run(self, lab: Lab) -> None:
        found: list[Point] = []
        for (name, spec), p in zip(_decoders(81).items(), (0.057, 0.069, 0.076, 0.082, 0.085, 0.0945), strict=True):
            points = lab.run(
                code="assisted-ldpc",
                decoder=spec,
                p=(p, round(p + 0.01, 4), round(p + 0.02, 4)),
                shots=100_000,
                max_errors=30,
            )
            found += points
            lab.compare(f"7.16: {name} at p={p}", 1e-4, figure(points, p=p), factor=3)
        lab.draw("Fig. 7.16", found)


@plugin
class Reweighting(Study):
    """Babar's Fig. 7.19: uniformly reweighted propagation on the bicycle code."""

    panels = 1

    def run(self, lab: Lab) -> None:
        found: list[Point] = []
        for iterations, rho, plain, reweighted in (
            (10, 0.8, 0.0125, 0.0155),
            (20, 0.9, 0.015, 0.017),
            (90, 0.9, 0.018, 0.0185),
        ):
            for weight, p in ((1, plain), (rho, reweighted)):
                decoder = f"bp4:schedule=flooding,supernode=true,iterations={iterations},rho={weight}"
                points = lab.run(
                    code="bicycle",
                    decoder=decoder,
                    p=(0.012, 0.014, 0.016, 0.018, 0.02, 0.022),
                    shots=40_000,
                    max_errors=100,
                )
                found += points
                lab.compare(
                    f"7.19: p at 1e-3, {iterations} iterations, rho={weight}",
                    p,
                    lab.noise_at(points, 1e-3),
                    within=0.001,
                )
        lab.draw("Fig. 7.19", found)
