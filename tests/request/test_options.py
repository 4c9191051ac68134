"""An option is declared once, and every door follows the declaration."""

import inspect
import json
import shlex
from dataclasses import fields, replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dopt_core
from dopt_core.cli.arguments import parse_arguments
from dopt_core.request.commands import DESIGN, SOLVE
from dopt_core.request.kinds import parse_blocks
from dopt_core.request.request import OPTIONS, SEARCH_OPTIONS, Request, values_of
from dopt_core.request.spelling import flag_words, keyword
from dopt_core.request.stored import request_as_json, request_from_json
from dopt_core.search.settings import Settings
from dopt_core.space.grid import parse_factors
from dopt_core.tables.reading.files import read_text

FACTORS = parse_factors("-a: 1..2\nb c: x, y")
VALUES = {
    "factors": FACTORS,
    "mixture": ("oil: 0.1 to 0.8", "wax"),
    "total": 100.0,
    "runs": 7,
    "model": "-1 + `b c`",
    "criterion": "A",
    "columns": ('it\'s, "odd"', "b"),
    "categorical": ("b",),
    "ignore": ("-x",),
    "where": ("a > 1", "b == 'x'"),
    "force_where": ("a == 2",),
    "max_replicates": None,
    "centre_points": 2,
    "skip_failed": True,
    "blocks": (3, 4),
    "quota": ("b=x: 2 to 4",),
    "effect": 1.5,
    "shuffle": -3,
    "sheet": "Plan B",
    "read_as": ("transposed",),
    "header": False,
    "method": "paper",
    "alpha": 1e-05,
    "branch": "longest",
    "order": "best",
    "gap": 0.25,
    "time_limit": None,
    "threads": 2,
    "scheduler": "somewhere",
}
CHANGE_FORM_ON_THE_WAY = {"forced", "exclude", "bounds", "prior", "compare", "output", "sizes"}


def test_the_signature_of_design_is_the_declaration():
    signature = inspect.signature(dopt_core.design).parameters
    defaults = {name: parameter.default for name, parameter in signature.items()}
    declared = {name: ... if option.kind.takes_none else None for name, option in OPTIONS.items()}
    declared["candidates"] = declared.pop("factors")
    assert defaults == declared


def test_the_signature_of_solve_has_the_options_of_the_search():
    signature = inspect.signature(dopt_core.solve).parameters
    defaults = {name: signature[name].default for name in SEARCH_OPTIONS}
    assert defaults == {name: getattr(Settings(), name) for name in SEARCH_OPTIONS}


def test_every_field_of_a_request_is_an_option_with_an_example_here():
    assert {field.name for field in fields(Request)} - set(OPTIONS) == {"command", "table"}
    assert set(OPTIONS) == set(VALUES) | CHANGE_FORM_ON_THE_WAY


@pytest.mark.parametrize("name", VALUES)
def test_a_value_comes_back_from_its_flag_and_its_keyword(name):
    value = VALUES[name]
    source = [] if name in ("factors", "mixture") else ["t.csv"]
    words = ["design", *source, *shlex.split(flag_words(name, value))]
    assert parse_arguments(words).given == {name: value}
    if name != "factors":
        typed = eval(f"dict({keyword(name, value)})")[name]
        assert OPTIONS[name].kind.check(typed, name) == value


def through_json(request, settings, without=None):
    document = json.loads(json.dumps(request_as_json(request, settings)))
    for section in filter(None, document.values()):
        section.pop(without, None)
    return request_from_json(document)


@pytest.mark.parametrize("name", [n for n in VALUES if OPTIONS[n].saved_in and n != "factors"])
def test_a_saved_run_holds_an_option_or_lacks_it_and_takes_the_default(name):
    plain = Request(factors=FACTORS, mixture=("oil",) * (name == "total"), forced=()), Settings()
    changed = [
        replace(part, **{name: VALUES[name]}) if hasattr(part, name) else part for part in plain
    ]
    assert values_of(*through_json(*changed))[name] == VALUES[name]
    default = values_of(*plain) | DESIGN.defaults(is_table=False)
    key = OPTIONS[name].saved_as or name
    assert values_of(*through_json(*changed, without=key))[name] == default[name]


@pytest.mark.parametrize("seed", [None, 0, 5])
def test_a_run_from_solve_keeps_its_order_with_no_design_section(seed):
    request = Request(command=SOLVE, table=read_text("1,2"), forced=(), shuffle=seed)
    assert request_as_json(request, Settings())["design"] is None
    opened, _ = through_json(request, Settings())
    assert (opened.command, opened.shuffle) == (SOLVE, seed)


@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(1, 999)), min_size=1, max_size=5),
    st.sampled_from([",", ", ", ";", "+", " + ", " "]),
    st.sampled_from(["x", " x ", "X", "×", "*"]),
)
def test_blocks_in_every_spelling(groups, between, times):
    text = between.join(
        f"{count}{times}{size}" if count > 1 else str(size) for count, size in groups
    )
    assert parse_blocks(text) == tuple(size for count, size in groups for _ in range(count))


@pytest.mark.parametrize("text", ["two", "4.5", "4x", "x4", "2x3x4", "0x4", "-4", "999999999x4"])
def test_what_is_no_list_of_blocks_is_refused(text):
    with pytest.raises(dopt_core.InputError, match="block"):
        parse_blocks(text)
