"""Traits, and parts as parameters."""

import json

import pytest

import framework
import framework.testing
from framework.traits import declared_traits
from tests.catalogue import built_in
from tests.support import counts, point


def test_every_trait_in_use_is_defined(cli):
    used = {
        word
        for kind in ("code", "channel", "decoder", "metric")
        for _, cls in built_in(kind)
        for word in cls.offers | cls.needs
    }
    assert used <= {name for name, trait in declared_traits().items() if trait.summary}
    listed = {row["name"]: row for row in json.loads(cli("list traits --format json").out)}
    assert (listed["crossover"]["members"], listed["crossover"]["offered_by"]) == (
        ["crossover"],
        ["bsc", "gilbert-elliott"],
    )
    assert "bp" in listed["soft-output"]["offered_by"]
    assert "needed by: successive-cancellation" in cli("list traits").out


@pytest.mark.parametrize(("word", "member"), [("guesses", "guesses"), ("beliefs", "believe"), ("soft-output", "soft")])
def test_the_kit_finds_a_decoder_without_what_it_offers(word, member):
    @framework.plugin
    class Boastful(framework.Decoder):
        offers = frozenset({word})

        def compile(self, code, channel):
            return framework.compile_decoder("hard-decision", code=code)

    with pytest.raises(AssertionError, match=f"offers {word}, but lacks {member}"):
        framework.testing.assert_conforms(Boastful(), code="hamming")


def test_the_kit_finds_a_channel_without_what_it_offers():
    @framework.plugin
    class Boastful(framework.Channel):
        offers = frozenset({"hard-bits"})

        def apply(self, sent, rng):
            return 1 - 2.0 * sent.signal

    with pytest.raises(AssertionError, match="offers hard-bits, but lacks llrs_of"):
        framework.testing.assert_conforms(Boastful(), code="hamming", decoder="bp")


def test_an_inner_parts_parameter_is_swept_and_labels_its_curve():
    options = {"decoder": "matching", "p": [0.004, 0.008], "shots": 300, "seed": 1, "workers": 1}
    swept = framework.run(code="memory-circuit:code=surface", sweep="code.code.d=3,5", **options)
    assert counts(swept) == counts(
        framework.run(code=[f"memory-circuit:code=surface:d={d}" for d in (3, 5)], **options)
    )
    assert swept[0].code.spec == "memory-circuit:code=surface,code.d=3"
    assert framework.make_code(swept[0].code.spec).code.d == 3
    labels = swept.plot().axes[0].get_legend_handles_labels()[1]
    assert labels[0] != labels[1]
    along = swept.plot(x="code.code.d").axes[0]
    assert [list(line.get_xdata()) for line in along.lines if line.get_label()[0] != "_"][:2] == [[3, 5], [3, 5]]


def test_it_is_the_size_for_a_threshold(cli):
    cli(
        "run --code memory:code=surface --sweep code.code.d=3,5 --decoder matching --p 0.02:0.06:0.01"
        " --shots 2000 --seed 1 --store a.db"
    )
    (found,) = framework.threshold(framework.load("a.db"))
    assert sorted(set(found.data[:, 0])) == [3, 5]
    assert "code=surface" in found.label


def test_sweeps_reach_any_depth_and_come_from_study_files(cli, tmp_path):
    (tmp_path / "a.toml").write_text(
        'code = "toric:d=3"\ndecoder = "postselect:decoder=cascade"\np = 0.1\nshots = 50\n'
        "[sweep]\ndecoder.decoder.first.iterations = [1, 9]\n"
    )
    points = json.loads(cli("run a.toml --format json --metric iterations").out)
    assert [one["decoder"]["params"]["decoder.first.iterations"] for one in points] == [1, 9]
    assert points[0]["metrics"]["iterations"]["value"] <= 1 < points[1]["metrics"]["iterations"]["value"]


def test_a_wrong_inner_parameter_or_family_is_named(refused):
    refused("run --code memory-circuit --decoder matching --sweep code.code.dd=3,5", "did you mean code.d")
    refused("run --code memory-circuit:code.dd=3", "unknown parameter 'dd'")
    refused("run --code memory-circuit:rounds.d=3", "unknown parameter 'rounds.d'")
    refused("run --code coded-space-time:outer=steane", "outer must be a BinaryCode")
    refused("run --code steane --decoder postselect:decoder=steane", "steane is a code")


@pytest.mark.parametrize(
    ("code", "inner"),
    [("turbo:length=20", "turbo"), ("product:rows=hamming", "turbo"), ("hamming", "maximum-likelihood")],
)
@pytest.mark.parametrize("wrapper", ["postselect:decoder", "cascade:then=hard-decision,first"])
def test_a_wrapper_resolves_a_shared_name_by_its_code(code, inner, wrapper):
    assert point(code=code, decoder=f"{wrapper}={inner}", ebn0=12, shots=20).errors == 0


def test_a_wrapper_takes_a_spec_or_an_instance_and_passes_on_traits_and_warnings():
    inner = framework.make_decoder("orbgrand")
    by_spec, by_instance = (framework.make_decoder("postselect", decoder=one) for one in ("orbgrand", inner))
    assert by_spec == by_instance
    assert by_spec.offers == inner.offers | {"discards"}
    found = point(code="hamming", channel="bsc:p=0.1", decoder=by_spec, metric="guesses", shots=20)
    assert "equally reliable" in found.warnings[0]


def test_files_of_an_inner_part_start_at_the_study_file(cli, tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/h.txt").write_text("1 1 1\n")
    (tmp_path / "study/a.toml").write_text('code = "product:rows=linear:h=h.txt"\nebn0 = 3\nshots = 5\n')
    assert cli("run study/a.toml").out
