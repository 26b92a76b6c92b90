"""What passes the checker passes cc, and constants are worked out as the running program would."""

import random
import re

import pytest
from alef_support import RUNNING, built, complaints_of_cc, execute, translated

from affixkit import AffixkitError

WORD = re.compile(r'"(?:[^"\\]|\\.)*"|\'[^\']+\'|\w+|<-=|<-|->|::|[-+*/%&|^:<>=!]=|\+\+|--|&&|\|\||\S')
WRAPPERS = [
    "&{}",
    "*{}",
    "({}, 1)",
    "sizeof {}",
    "<-{}",
    "(void){}",
    "{}()",
    "{}[0]",
    "(void*){}",
    "{}++",
    "nil",
]


def mutant(text, chance):
    """One name is replaced by another of the program, or put into some construct."""
    text = re.sub(r"/\*.*?\*/", "", text, count=1)
    words = [word for word in WORD.finditer(text, text.find("\n", 3)) if word[0][0].isalnum()]
    old, new = chance.choice(words), chance.choice(words)[0]
    new = chance.choice([new, new, chance.choice(WRAPPERS).format(chance.choice([old[0], new]))])
    return text[: old.start()] + new + text[old.end() :]


@pytest.mark.parametrize("source", RUNNING, ids=lambda path: path.stem)
def test_mutants_are_rejected_or_valid_c(source):
    chance = random.Random(source.stem)
    for _ in range(6):
        text = mutant(source.read_text("utf-8"), chance)
        try:
            translation = translated(text)
        except AffixkitError as error:
            assert str(error)
        else:
            assert not complaints_of_cc(translation.text), text


def formula(chance, depth, leaves):
    """The same expression twice: on constants, and on variables that hold them."""
    type = chance.choice(["byte", "sint", "usint", "int", "uint", "lint", "ulint"])
    if depth == 0:
        value = f"({type}){chance.choice([0, 1, 7, -3, 255, 40000, -(2**31), 2**32 - 1, 2**62 + 5])}"
        leaves.append(f"{type} v{len(leaves)} = {value};")
        return value, f"v{len(leaves) - 1}"
    operator = chance.choice(["+", "-", "*", "&", "|", "^", "<<", ">>", "<", "==", "&&", "||", "/", "%"])
    prefix = chance.choice(["", "", "-", "~", "!", f"({type})"])
    lefts, rights = formula(chance, depth - 1, leaves), formula(chance, depth - 1, leaves)
    if operator in "/%":
        rights = [f"({right} & 62 | 2)" for right in rights]
    return [f"{prefix}({left} {operator} {right})" for left, right in zip(lefts, rights, strict=True)]


def test_folding_agrees_with_running(tmp_path):
    chance, leaves = random.Random(1), []
    pairs = [formula(chance, 2, leaves) for _ in range(150)]
    constants = ", ".join(constant for constant, _ in pairs)
    checks = "\n".join(f"check folded[{index}] == (lint){pair[1]};" for index, pair in enumerate(pairs))
    text = f"{' '.join(leaves)} lint folded[] = {{ {constants} }};\nvoid main(void) {{\n{checks}\n}}"
    done = execute(built(text, tmp_path))
    assert (done.returncode, done.stderr) == (0, "")
