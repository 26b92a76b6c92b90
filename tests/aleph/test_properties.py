"""For a long run: PROGRAMS=5000 pytest tests/aleph/test_properties.py -k native"""

import os
from unittest.mock import patch

from hypothesis import given, note, settings

import aleph
from affixkit import Source
from aleph.compiler import compile_program, compile_unit
from aleph.options import Options
from alice.format.reader import read
from alice.format.writer import write
from tests.aleph.interpreter import interpret
from tests.aleph.random_programs import programs, text
from tests.support import execute, needs_cc

PROGRAMS = int(os.environ.get("PROGRAMS", "0"))


@settings(max_examples=PROGRAMS or 150)
@given(programs())
def test_the_vm_agrees_with_the_manual(rules):
    note(text(rules))
    program = aleph.compile_text(text(rules))
    assert execute(program)[:2] == interpret(rules)
    assert execute(program, debug=True)[:2] == interpret(rules)


@settings(max_examples=PROGRAMS or 40)
@given(programs())
def test_twins_agree_with_the_manual(rules):
    note(text(rules))
    with (
        patch("alice.vm.translator.SHORT_CHAIN", 0),
        patch("alice.vm.calls.RESERVE", 10**9),
    ):  # no room at all
        assert execute(text(rules), debug=True)[:2] == interpret(rules)


@needs_cc
@settings(max_examples=PROGRAMS or 20)
@given(programs())
def test_native_code_agrees_with_both(rules):
    note(text(rules))
    program = aleph.compile_text(text(rules))
    assert execute(program, "native")[:2] == execute(program)[:2] == interpret(rules)


@settings(max_examples=PROGRAMS or 40)
@given(programs())
def test_printing_and_reading_alice_changes_nothing(rules):
    for compile in (compile_program, compile_unit):
        program = compile(Source(text(rules), "main.ale"), Options()).program
        printed = write(program)
        again = read(Source(printed))
        assert again == program
        assert write(again) == printed
