import shlex

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import framework
from framework import InputError
from framework.registry.identity import describe
from framework.registry.specs import format_spec, parse_list, parse_spec
from tests.catalogue import built_in, small_code
from tests.support import point

WORDS = st.text("ab1 ,=[]:/é-'", min_size=1, max_size=6)


@given(st.dictionaries(st.text("abc", min_size=1), WORDS | st.lists(WORDS, max_size=3)))
def test_specs_round_trip(values):
    assert parse_spec(format_spec("name", values)).values == values


@given(st.text("a1:=,[]'\" .elog-", max_size=14))
@pytest.mark.parametrize("parse", [parse_spec, parse_list])
def test_any_text_is_read_or_refused_in_one_line(parse, text):
    try:
        answer = repr(parse(text))
    except InputError as error:
        answer = str(error)
    assert len(answer.splitlines()) == 1


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.01,0.02", [0.01, 0.02]),
        ("0:6:2", [0, 2, 4, 6]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("-2:-6:-2,9", [-2, -4, -6, 9]),
        ("1e-4:1e-1:log4", [1e-4, 1e-3, 1e-2, 1e-1]),
    ],
)
def test_lists(text, values):
    assert list(map(float, parse_list(text))) == values


@given(st.recursive(st.text("ab =:,[]'\"", max_size=8), lambda inner: st.lists(inner, max_size=3), max_leaves=5))
def test_any_value_reads_back(value):
    assert parse_spec(format_spec("name", {"key": value, "other": "1"})).values == {"key": value, "other": "1"}


@pytest.mark.parametrize("name", [name for name, _ in built_in("code")])
def test_every_printed_spec_is_the_same_part(cli, tmp_path, name):
    code = small_code(name, tmp_path)
    info = describe(code)
    settings = {key: value for key, value in info.settings.items() if key not in info.described}
    for spec in (info.spec, format_spec(info.name, settings)):
        assert describe(framework.make_code(spec)).digest == info.digest


def test_nested_and_long_specs_read_back(cli, tmp_path):
    (tmp_path / 'it\'s "a", b.txt').write_text("XXXX\nZZZZ")
    inner = framework.make_code("stabilizer", file=tmp_path / 'it\'s "a", b.txt')
    codes = [framework.make_code("memory", code=inner), framework.make_code("linear", g=np.eye(20, 30, dtype=int))]
    codes += [framework.make_code("linear", g=[[1]]), framework.make_code("convolutional", puncture=[[1], [1]])]
    for code in codes:
        printed = cli(f"info {shlex.quote(describe(code).spec)}").out.splitlines()[0].removeprefix("code ")
        assert describe(framework.make_code(printed)).digest == describe(code).digest
    assert describe(codes[1]).spec in framework.run(code=[codes[1], "hamming"], decoder="bp", ebn0=1, shots=1).to_text()


def test_a_memory_reports_its_codes_size():
    assert [framework.info("memory:code='surface:d=3'")[key] for key in ("n", "k", "observables")] == [9, 1, 2]


@pytest.mark.parametrize("name", ["d=3,p=0.01.dem", "d=3,rounds=2,d=4.dem", "a, b.dem"])
def test_a_file_name_with_commas_needs_no_quotes(tmp_path, name):
    with pytest.raises(framework.InputError, match=r"cannot read .*d=3,p=0\.1\.dem"):
        framework.make_code(f"circuit:file={tmp_path}/d=3,p=0.1.dem")
    (tmp_path / name).write_text("error(0.1) D0 L0")
    code = framework.make_code(f"circuit:file={tmp_path / name},rounds=5")
    assert (code.file, code.rounds) == (tmp_path / name, 5)


@pytest.mark.parametrize(
    ("code", "channel", "decoder"),
    [
        ("toric:d=3", "erasure:p=0.3", "bp"),
        ("toric:d=3", "erasure:p=0.3,depolarizing=0.05", "bp"),
        ("hamming", "awgn:ebn0=1", "maximum-likelihood"),
        ("binary-chirp", "awgn:snr=-3", "exhaustive"),
    ],
)
def test_a_part_made_by_a_shared_name_is_the_codes_own_in_a_run(code, channel, decoder):
    by_spec = point(code=code, channel=channel, decoder=decoder, shots=300)
    made = point(code=code, channel=framework.make_channel(channel), decoder=framework.make_decoder(decoder), shots=300)
    assert (made.channel, made.decoder, made.errors) == (by_spec.channel, by_spec.decoder, by_spec.errors)
    assert made.errors


def test_a_setting_that_is_one_familys_default_reaches_the_other():
    made = framework.make_decoder(framework.make_decoder("turbo:scale=0.75"), iterations=2)
    settings = point(code="product", ebn0=3, decoder=made, shots=1).decoder.settings
    assert (settings["scale"], settings["iterations"], settings["list"]) == (0.75, 2, 4)


def test_an_inner_decoder_with_a_shared_name_is_the_codes_own():
    plain, wrapped = (
        point(code="hamming", ebn0=1, decoder=f"{outer}maximum-likelihood", shots=300)
        for outer in ("", "postselect:decoder=")
    )
    assert wrapped.errors == plain.errors > 0
