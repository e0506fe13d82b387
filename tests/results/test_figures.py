"""What a reader sees in a figure."""

import attrs
import numpy as np
import pytest

import framework

SMALL = {"shots": 200, "seed": 1, "workers": 1}


def legend_of(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_legends_use_a_papers_words_for_what_differs():
    codes = framework.run(code=["quantum-bch:m=5,t=2", "quantum-bch:m=5,t=3"], decoder="grand", p=[0.1, 0.2], **SMALL)
    assert legend_of(codes.plot()) == ["[[31,11,5]] BCH", "[[31,1,7]] BCH"]
    assert codes.plot().axes[0].get_title() == "depolarizing, GRAND"
    decoders = [
        f"{name}:schedule=flooding{more}" for name, more in (("bp", ""), ("bp-osd", ",order=7"), ("bp-osd", ",order=0"))
    ]
    figure = framework.run(code="steane", decoder=decoders, p=[0.1, 0.2], **SMALL).plot()
    assert legend_of(figure) == ["BP", "BP-OSD, order 7", "BP-OSD, order 0"]
    assert figure.axes[0].get_title() == "[[7,1,3]] Steane, depolarizing, flooding"


def test_parts_that_differ_never_share_a_curve():
    decoders = ["grand", "grand:joint=false", "grand:joint=true", "grand:max_guesses=3"]
    codes = ["steane", "css:hx=[1111],hz=[1111]", "css:hx=[1100],hz=[1111]"]
    labels = legend_of(framework.run(code=codes, decoder=decoders, p=[0.2, 0.3], **SMALL).plot())
    assert len(labels) == len(set(labels)) == 12


def test_a_user_names_the_curves(cli, refused, tmp_path):
    results = framework.run(code=["steane", "shor"], decoder="grand", p=[0.1, 0.2], store=tmp_path / "a.db", **SMALL)
    assert legend_of(results.plot(labels=["_mine", "theirs"])) == ["_mine", "theirs"]
    assert legend_of(results.plot(labels={"shor": "nine"})) == ["[[7,1,3]] Steane", "nine"]
    cli("plot a.db -o a.svg --label one --label 'the other' --title Both")
    assert all(words in (tmp_path / "a.svg").read_text() for words in ("the other", "Both"))
    refused("plot a.db -o a.svg --label one", "2 curves", "Steane")


@pytest.mark.parametrize(("sizes", "decoders"), [(2, 1), (12, 3), (45, 1)])
def test_curves_differ_in_grey_and_the_legend_covers_none(sizes, decoders):
    sweep = {"code.n": range(2, 2 + sizes), "decoder.iterations": range(1, 1 + decoders)}
    figure = framework.run(code="repetition", channel="bsc", decoder="bp", p=[0.45, 0.5], sweep=sweep, **SMALL).plot(
        x="p"
    )
    (axes,) = figure.axes
    looks = [
        (line.get_marker(), str(line._unscaled_dash_pattern), line.get_markerfacecolor() == "white")
        for line in axes.get_legend().legend_handles
    ]
    assert len(looks) == len(set(looks)) == sizes * decoders
    figure.draw_without_rendering()
    assert not axes.get_legend().get_window_extent().overlaps(axes.get_window_extent())


def test_a_point_without_errors_never_sits_above_its_curve():
    quiet, noisy = framework.run(code="uncoded:n=1000", decoder="hard-decision", ebn0=[20, 6], **SMALL)
    assert quiet.metrics["bit_error"].high > noisy.metrics["bit_error"].value
    for high, height in ((quiet.metrics["bit_error"].high, 0), (1e-5, 1e-5)):
        unseen = attrs.evolve(quiet, metrics={"bit_error": framework.Interval(0, 0, high)})
        lines = framework.Results([unseen, noisy]).plot(metric="bit_error").axes[0].lines
        heights = [y for line in lines for x, y in np.transpose(line.get_data()) if x == 20 and not np.isnan(y)]
        assert heights == [height]


@pytest.mark.parametrize(("title", "shown"), [("from $5^$ on", r"from \$5^\$ on"), ("$p^2$", "$p^2$")])
def test_a_dollar_sign_in_a_title_stays_text_unless_it_is_mathematics(tmp_path, title, shown):
    results = framework.run(code="steane", decoder="grand", p=[0.1, 0.2], shots=100, seed=1)
    assert results.plot(tmp_path / "a.png", title=title).axes[0].get_title() == shown


def test_a_rate_per_round_has_a_logarithmic_axis():
    metric = "block_error_per_round"
    results = framework.run(code="memory", decoder="matching", p=[0.03, 0.04], metric=metric, shots=500, seed=1)
    assert results.plot(metric=metric).axes[0].get_yscale() == "log"
