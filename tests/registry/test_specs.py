import pytest
from hypothesis import given
from hypothesis import strategies as st

from framework import InputError
from framework.registry.specs import format_spec, parse_list, parse_spec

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
