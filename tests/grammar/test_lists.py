"""Lists are edited at both ends in constant time, and are tuples wherever the host sees them."""

import random
import tracemalloc

import pytest

import affixkit
import aleph
from affixkit.runtime import lists
from affixkit.runtime.values import Lists
from tests.support import execute

# Each command makes a new version of an earlier one, which is counted from the newest.
EDITOR = """
INTS :: INT*.
BOX :: box INTS.
BOXES :: BOX*.
'token' number = /[0-9]+/.
text: numbers + INTS, commands + box INTS.
numbers + INTS>: (int + INT)*, INTS = INT*.
int + INT>: number + TEXT, to int + TEXT + INT.
commands + >BOXES: "on", version + BOXES + INTS, edit + BOXES + INTS + INTS1, commands + BOXES box INTS1; .
version + >BOXES + INTS>: int + INT, back + BOXES + INT + INTS.
back + >BOXES + >INT + INTS>:
    INT = 0, BOXES = BOXES1 box INTS;
    BOXES = BOXES1 BOX, subtr + INT + 1 + INT1, back + BOXES1 + INT1 + INTS.
edit + >BOXES + >INTS + INTS1>:
    "append", int + INT, INTS1 = INTS INT;
    "prepend", int + INT, INTS1 = INT INTS;
    "wrap", int + INT, INTS1 = INT 0 INTS 0 INT;
    "join", version + BOXES + INTS2, INTS1 = INTS INTS2;
    "head", (INTS = INT INT1 INTS1, produce + INT INT1 + ";"; INTS1 = INTS);
    "tail", (INTS = INTS1 INT INT1, produce + INT INT1 + ";"; INTS1 = INTS);
    "same", version + BOXES + INTS2, (box + INTS + INTS2, produce + "yes;"; produce + "no;"), INTS1 = INTS;
    "show", produce + INTS + ";", INTS1 = INTS.
box + >INTS + >INTS1: BOX = box INTS, BOX = box INTS1.
"""


def editing(chance):
    versions = [list(range(chance.choice([0, 15, 16, 17, 33, 300])))]
    text, printed = " ".join(map(str, versions[0])), ""
    for _ in range(12):
        verbs = chance.sample(["append", "prepend", "wrap", "head", "tail"], 2) * 12 + [
            "join",
            "same",
            "show",
        ]
        for _ in range(40):
            far, other = (min(chance.choice([0, 0, 0, 0, 1, 9]), len(versions) - 1) for _ in range(2))
            items, second, verb = versions[-1 - far], versions[-1 - other], chance.choice(verbs)
            number = chance.randrange(1000)
            if verb == "join" and len(items) + len(second) > 600:
                verb = "same"
            argument = {"join": other, "same": other, "head": "", "tail": "", "show": ""}.get(verb, number)
            text += f" on {far} {verb} {argument}"
            if verb == "head" and len(items) > 1:
                printed, items = f"{printed}{items[0]} {items[1]};", items[2:]
            if verb == "tail" and len(items) > 1:
                printed, items = f"{printed}{items[-2]} {items[-1]};", items[:-2]
            if verb == "same":
                printed += "yes;" if items == second else "no;"
            if verb == "show":
                printed += " ".join(map(str, items)) + ";"
            made = {
                "append": [*items, number],
                "prepend": [number, *items],
                "wrap": [number, 0, *items, 0, number],
                "join": items + second,
            }
            versions.append(made.get(verb, items))
    return text, printed


def test_every_parser_edits_lists_as_python_does():
    grammar = affixkit.Grammar(EDITOR)
    program = aleph.compile_text(grammar.generate("aleph"))
    assert not program.warnings
    for seed in range(10):
        text, printed = editing(random.Random(seed))
        assert grammar.parse(text).output == printed
        assert grammar.parser(general=True).parse(text).output == printed
        assert execute(program, stdin=text.encode()).out == printed


@pytest.mark.parametrize(("grow", "shrink", "times"), [("append", "head", 8), ("prepend", "tail", 15)])
def test_what_is_left_of_a_list_is_a_list_of_its_own(grow, shrink, times):
    """One end is as long as it gets, and all that remains."""
    grammar = affixkit.Grammar(EDITOR)
    program = aleph.compile_text(grammar.generate("aleph"))
    numbers = " ".join(map(str, range(17)))
    for other in ("", " on 0 prepend 3", " on 0 append 3"):
        for cuts in (4, 5, 8, 9):
            commands = f" on 0 {grow} 1" * times + f" on 0 {shrink}" * cuts + f" on 0 {grow} 2"
            text = f"{numbers}{other}{commands} on {cuts + 1} {grow} 4 on 0 show"
            assert execute(program, stdin=text.encode()).out == grammar.parse(text).output


def test_deques_of_several_levels():
    chance, operations = random.Random(1), Lists()
    items, expected = tuple(range(5000)), list(range(5000))
    for step in range(40_000):
        grows, at_front = chance.random() < (0.8 if step < 12_000 else 0.2), step // 3000 % 2
        if grows:
            items = operations.join((step,), items) if at_front else operations.join(items, (step,))
            expected.insert(0 if at_front else len(expected), step)
        elif expected:
            assert (items[0], items[-1]) == (expected[0], expected[-1])
            items = operations.cut(items, at_front, 1 - at_front)
            expected.pop(0 if at_front else -1)
        if step % 1000 == 0:
            assert (
                list(items) == expected and items == tuple(expected) and hash(items) == hash(tuple(expected))
            )
    assert not isinstance(items, lists.Deque) or len(items) > 1


GROWING = """
ITEMS :: TEXT*.
STATE :: state ITEMS.
STATES :: STATE*.
'token' word = /[a-z]+/.
'question' seen + >ITEMS + >STATES.
text + STATE>: gather + state EMPTY + STATE, STATE = state ITEMS, walk + ITEMS, ("!", seen + ITEMS + STATE; ).
gather + >STATE1 + STATE>:
    word + TEXT, STATE1 = state ITEMS, gather + state TEXT ITEMS TEXT + STATE; STATE = STATE1.
walk + >ITEMS: ITEMS = TEXT ITEMS1 TEXT1, walk + ITEMS1; .
"""


@pytest.mark.parametrize("general", [False, True])
def test_the_host_sees_tuples(general):
    given = []
    parser = affixkit.Grammar(GROWING).parser(
        {"seen": lambda *a: given.append(a)}, tree=True, general=general
    )
    result = parser.parse("a " * 100)
    with pytest.raises(affixkit.ParseError) as caught:
        parser.parse("a " * 100 + "!")
    ((items, (state,)),) = given
    seen = [result.value[1], result.tree.affixes[0][1], items, state[1], caught.value.values["ITEMS"]]
    assert [type(each) for each in seen] == [tuple] * 5 and set(seen) == {("a",) * 200}


@pytest.mark.parametrize("general", [False, True])
def test_memory_grows_with_the_list(general):
    parser = affixkit.Grammar(GROWING).parser({"seen": print}, general=general)
    peaks = []
    for size in (500, 2000):
        tracemalloc.start()
        parser.parse("a " * size)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 8 * peaks[0]  # copies would make it 16


def test_an_aleph_parser_shares_its_lists():
    text = affixkit.Grammar(GROWING).generate("aleph", primitives="'question' seen+>a+>b: a=b.")
    done = execute(text.replace("[40] cell[]", "[= 200000 =] cell[]"), stdin=b"a " * 3000)
    assert (done.status, done.out) == (0, "state" + " a" * 6000 + "\n")
