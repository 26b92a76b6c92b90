import re

import pytest

import alice
from affixkit import AffixkitError, Source
from alice.code.externals import EXTERNALS
from alice.format.reader import read
from alice.format.validator import validate
from alice.native import functions as native
from alice.vm.files import File
from alice.vm.lists import List
from alice.vm.machine import Machine
from tests.support import PROJECT, affixkit, execute, on_both, write

FORMATS = PROJECT / "tests" / "formats"
SAMPLE = (FORMATS / "version-1.alice").read_text()

BY_HAND = """xxx "what no compiler of ours writes: capitals, characters, a root with affixes, a swap"
VER 1
PID "small"
STS 2,4,0,1,0,0,0,0
CHD 1,A
MCN 2,SPC
ADD 3,1,2
INT 4,3
EVA
CSS 10,3
CSS 11,4
BFA 1,4,0,"<<stdout>>"
EFA 1,4,0,"<<stdout>>"
CMM 0,1,0,"small"
STS 2,4,0,1,0,0,0,0
ERL 2,PCH
RUT 1,"small"
SRL 1
CLL 3,0,0
IGT 1
LVC 10,3
CVR 1,1
SCL 3
CLE 0
EXT 11,4

RLI 3,0,0,"show"
AFF "action i"
SFR 1,0,2
CIG 1,1
prg "any",0,""
ESI 2,PCH
UNW 1,0,2
IGT 2
CAD
LAG 1
CAR 1,1
LVS 1
CVR 2,2
ESC 2,PCH
ECE 0
STI 20,3,0,0
OGT 0
UNT 1,0,2
END "small"
"""


@on_both
def test_the_kept_sample_runs(back_end):
    assert (
        execute(alice.load(FORMATS / "version-1.alice"), back_end).out
        == (PROJECT / "examples/tree.out").read_text()
    )


def test_the_kept_units_link():
    assert affixkit("alice", "link", *FORMATS.glob("version-1-*.alice"), "-o", "maze.alice").status == 0
    example = PROJECT / "examples" / "maze" / "main"
    assert (
        affixkit("alice", "run", "maze.alice", stdin=example.with_suffix(".in").read_text()).out
        == example.with_suffix(".out").read_text()
    )


@on_both
def test_the_forms_of_the_thesis_are_read(back_end):
    write({"small.alice": BY_HAND})
    assert execute(alice.load("small.alice"), back_end)[:2] == (3, "a")


def test_the_grammar_describes_the_format():
    assert affixkit("parse", PROJECT / "grammars" / "alice.ag", FORMATS / "version-1.alice") == (0, "", "")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ver 1", "ver 2", "version 2"),
        ("ver 1\n", "", "not an ALICE file"),
        ("\nend .*", "", "cut short"),
        ("\nlvs 1", "\nlvs 99", "no affix at position 99"),
        (r"\nlag \d+", "\nlag 99999", "99999 is not a"),
        (r"\nlab \d+", "", "has no label"),
        (r"\nint 1,", "\nint 2,", "should be the value 1"),
        ('aff "action i"', 'aff "exit i"', "is an exit rule"),
        ('aff "action i"', 'aff "action t"', "is not a"),
        (r"\nscl \d+", "\nscl 99999", "no rule 99999"),
        (r"\nigt 2", "\nigt 3", "the gate has 3"),
        (r"\nerl (\d+),eql", r"\nerl \1,zzz", "no standard external zzz"),
        ("\neva", "\nxyz", "expected"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(old, new, message):
    with pytest.raises(AffixkitError, match=message) as caught:
        read(Source(re.sub(old, new, SAMPLE, count=1), "damaged.alice"))
    assert str(caught.value).startswith("damaged.alice:")


def test_check_gives_a_verdict():
    write({"good.alice": SAMPLE, "bad.alice": SAMPLE[:500]})
    assert affixkit("alice", "check", "good.alice", "bad.alice")[:2] == (
        1,
        "good.alice is a valid program\nbad.alice is not valid (1 error)\n",
    )


def test_both_back_ends_have_every_external():
    inline = {*native._OPERATIONS, "inc", "dec", "nxt", "prv", "xtd", "shf", "bno"}
    runtime = "".join(path.read_text() for path in (PROJECT / "alice/native/runtime").glob("*.h"))
    for tag in EXTERNALS.keys() - inline:
        name = EXTERNALS[tag].name
        assert f" x_{name}(" in runtime
        assert tag in ("was", "lsl") or any(hasattr(owner, name) for owner in (Machine, List, File))


@on_both
def test_a_file_name_ends_at_a_zero(back_end):
    write({"whole.alice": BY_HAND, "cut.alice": BY_HAND.replace("<<stdout>>", "<<stdout>>\0x")})
    assert execute(alice.load("cut.alice"), back_end) == execute(alice.load("whole.alice"), back_end)


def test_a_root_numbered_zero_is_checked_too():
    program = read(Source(SAMPLE))
    program.root = 0
    assert "0 cannot be a root" in [text for _, text in validate(program)]
