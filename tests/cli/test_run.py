import json
import subprocess
import sys

import pytest

RUN = "run --code steane --decoder grand"


def test_defaults_give_a_curve_and_show_the_seed(cli):
    result = cli(RUN)
    assert len(result.out.splitlines()) == 9
    assert "[95% interval]" in result.out
    assert result.err.startswith("seed ")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run --code stean --decoder grand", "did you mean steane?"),
        ("run --decoder grand", "no code"),
        ("run --code steane:d=3 --decoder grand", "unknown parameter 'd'"),
        ("run --code quantum-bch:m=99 --decoder grand", "from 3 to 15"),
        ("run --code quantum-bch:m=4,t=2 --decoder grand", "contains its dual"),
        ("run --code quantum-polar:n=12 --decoder grand", "power of two"),
        ("run --code quantum-polar:n=256,k=2 --decoder lookup", "memory limit"),
        ("run --code five-qubit --decoder grand:joint=false", "not CSS"),
        ("info stabilizer:generators=[XX,ZI]", "0 (XX) and 1 (ZI) do not commute"),
        ("info stabilizer:generators=[XX,ZZZ]", "differ in length"),
        (f"{RUN} --p nan", "p must be"),
        (f"{RUN} --p 1.5", "from 0 to 1"),
        (f"{RUN} --snr 3", "'snr'"),
        (f"{RUN} --shots 0", "shots must be"),
        (f"{RUN} --shots 1.5", "whole number"),
        (f"{RUN} --p 0:1:1e-9", "limit"),
        (f"{RUN} --sweep m=3", "code.m"),
        (f"{RUN} --plot a.jpg", ".png"),
        (f"{RUN} --store none/a.db", "none/a.db"),
        (f"{RUN} --bogus", "--bogus"),
        ("run none.toml", "none.toml"),
        ("show none.db", "none.db"),
    ],
)
def test_bad_input(refused, line, words):
    refused(line, words)


def test_a_study_uses_the_flags_words(cli, tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/a.toml").write_text(
        'code = "quantum-bch"\ndecoder = ["grand", "lookup"]\np = "0.01:0.03:0.01"\nmax-errors = 2e1\nseed = 4\n'
        'store = "a.db"\n[sweep]\ncode.m = [3, 4]\n'
    )
    flags = "--code quantum-bch --decoder grand --decoder lookup --p 0.01:0.03:0.01"
    flags += " --max-errors 20 --seed 4 --sweep code.m=3,4"
    found = [
        [(one["shots"], one["errors"]) for one in json.loads(cli(f"{line} --format json").out)]
        for line in ("run study/a.toml", f"run {flags}", "show study/a.db")
    ]
    assert len(found[0]) == 12
    assert found[0] == found[1] == found[2]
    assert found[0][:3] == found[0][3:6], "decoders are compared on identical noise"


def test_target_drops_quieter_points(cli):
    points = json.loads(cli(f"{RUN} --p 1e-5,1e-4,1e-3,1e-2 --target 1e-4 --seed 1 --format json").out)
    assert [one["channel"]["params"]["p"] for one in points] == [1e-3, 1e-2]


def test_list_and_info(cli):
    assert "twirled" in cli("list channels").out
    assert json.loads(cli("info steane --format json").out).items() >= {"n": 7, "k": 1, "d": 3, "ebits": 0}.items()
    assert "max_guesses" in cli("info grand").out


def test_help_imports_nothing_heavy():
    program = "import sys, framework.cli as cli; cli.main(['--help']); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "framework.cli" in modules
    assert not {"numba", "scipy", "stim", "matplotlib"} & set(modules)
