import csv
import io
import json
import math
import subprocess
import sys

import pytest
import sinter

import framework
from framework.cli import main

RUN = "run --code steane --decoder grand --p 0.01,0.1 --shots 1e4 --seed 1"


def test_json_has_the_promised_keys(cli):
    first, _ = json.loads(cli(f"{RUN} --format json").out)
    assert first["code"].items() >= {"name": "steane", "params": {}, "n": 7, "k": 1}.items()
    assert first["channel"]["params"] == {"p": 0.01}
    assert (first["decoder"]["name"], first["seed"], first["shots"], first["stopped_by"]) == (
        "grand",
        1,
        10**4,
        "shots",
    )
    figure = first["metrics"]["block_error"]
    assert figure["low"] < figure["value"] == first["errors"] / 10**4 < figure["high"]


def test_sinter_reads_and_plots_an_export(cli, tmp_path):
    points = json.loads(cli(f"{RUN} --store a.db --format json").out)
    cli("export a.db --format sinter --output a.csv")
    stats = sinter.read_stats_from_csv_files(tmp_path / "a.csv")
    assert [(one.json_metadata["p"], one.errors) for one in stats] == [
        (one["channel"]["params"]["p"], one["errors"]) for one in points
    ]
    plot = ["plot", "--in", "a.csv", "--x_func", "m.p", "--out", "a.png"]
    subprocess.run(
        [sys.executable, "-c", f"import sinter._command._main as m; m.main(command_line_args={plot})"], check=True
    )
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["=cmd()", "+x", "-x", "@x", "[bold]x[/b]<i>$^$"])
def test_names_stay_text(name, tmp_path):
    steane = type(framework.make_code("steane"))
    results = framework.run(code=type(name, (steane,), {})(), decoder="grand", p=0.1, shots=10, seed=1)
    (row,) = csv.DictReader(io.StringIO(results.to_text("csv")))
    assert row["code"] == (name if name[0] == "[" else f"'{name}")
    assert name in repr(results)
    assert "<i>" not in results._repr_html_()
    results.plot(tmp_path / "a.svg")


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")])
def test_plot_files(cli, tmp_path, suffix, start):
    cli(f"{RUN} --store a.db")
    cli(f"plot a.db --bounds --output a.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)


def test_axes_and_legend_follow_what_varies():
    results = framework.run(code=["steane", "shor"], decoder="grand", p=[1e-6, 0.01, 0.1], shots=10**4, seed=1)
    (axes,) = results.plot(bounds="unencoded").axes
    legend = [text.get_text() for text in axes.get_legend().get_texts()]
    assert legend == ["[[7,1,3]] Steane", "[[9,1,3]] Shor", "unencoded", "no errors: 95% upper limit"]
    assert (axes.get_xlabel(), axes.get_xscale(), axes.get_yscale()) == ("p", "log", "log")
    limits = [line.get_ydata()[0] for line in axes.lines if line.get_marker() == "v" and len(line.get_ydata())]
    assert limits == pytest.approx([1 - 0.025**1e-4] * 2)
    by_size = framework.run(code="quantum-bch", decoder="grand", p=0.01, sweep={"code.m": [3, 4]}, shots=100, seed=1)
    assert by_size.plot().axes[0].get_xlabel() == "code m"


def test_sinter_joins_exports_however_the_specs_were_written(cli, tmp_path):
    for name, code in (("a", "surface-memory"), ("b", "surface-memory:d=5"), ("c", "memory:code=steane")):
        cli(f"run --code {code} --decoder bp-osd --p 0.001 --shots 10 --store {name}.db")
        cli(f"export {name}.db --format sinter -o {name}.csv")
    surface, steane = sinter.read_stats_from_csv_files(*(tmp_path / f"{name}.csv" for name in "abc"))
    assert (surface.shots, surface.json_metadata["d"]) == (20, 5)
    assert [steane.json_metadata[key] for key in ("code", "n", "k")] == [
        "memory:code=steane,detectors=all,rounds=3",
        7,
        1,
    ]


def test_an_estimate_that_its_interval_does_not_support_is_marked():
    options = {"code": "ldpc:n=204", "channel": "bsc", "decoder": "bp", "method": "stratified", "shots": 2e4, "seed": 1}
    results = framework.run(**options, p=[1e-3, 0.08], workers=1)
    assert [one.to_dict()["unsupported"] for one in results] == [["block_error", "bit_error"], []]
    _, _, doubtful, sound, footnote = results.to_text().splitlines()
    assert "?" in doubtful
    assert "?" not in sound
    assert "not supported" in footnote
    assert ["not supported" in line for line in results.to_text("csv").splitlines()] == [False, True, False]
    (axes,) = results.plot().axes
    assert [math.isnan(line.get_ydata()[0]) for line in axes.lines if len(line.get_ydata()) == 2] == [True]
    assert "not supported" in axes.get_legend().get_texts()[0].get_text()


@pytest.mark.parametrize("encoding", ["ascii", "cp932"])
@pytest.mark.parametrize("line", ["list", "info surface:d=3", "info hypergraph-product"])
def test_output_in_a_narrow_encoding(monkeypatch, encoding, line):
    monkeypatch.setattr("sys.stdout", out := io.TextIOWrapper(io.BytesIO(), encoding))
    assert main(line.split()) == 0
    assert b"code" in out.buffer.getvalue()
