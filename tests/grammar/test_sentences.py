"""Spelling and separating the terminals of sentences."""

import pytest

import affixkit
from tests import support
from tests.support import write

WORD = "'token' word = /[a-z]+/."


@pytest.mark.parametrize(
    ("grammar", "first"),
    [
        (f"{WORD} 'skip' \"~\". text: word, word.", "a~a"),
        (f"{WORD} 'skip' /#.*|\\n/. text: word, \"+\", word.", "a+a"),
        (f"{WORD} 'skip' /#[a-z]*\\n/. text: word, word.", "a#\na"),
        (f"{WORD} 'token' key = /[0-9](?=:)/. text: word, word, key, \":\".", "a a 1:"),
        ("'token' short = /a{1,30}/. 'token' long = /a+/. text: long.", "a" * 31),
        (r"'token' end = /\r\n/. text: end.", "\r\n"),
    ],
)
def test_a_way_is_found(grammar, first):
    loaded = affixkit.Grammar(grammar)
    assert next(loaded.sentences(4)) == first
    loaded.parse(next(loaded.random_sentences(seed=1)))


@pytest.mark.parametrize("how", [["--max-length", "3"], ["--random", "9", "--seed", "1"]])
@pytest.mark.parametrize(
    ("grammar", "said"),
    [
        (f"{WORD} 'token' hex = /[a-f]+/. text: hex", "cannot spell the token 'hex'"),
        (
            f"{WORD} 'skip' /[^\\s\\S]/. text: word, word",
            "cannot separate the token 'word' from the token 'word'",
        ),
    ],
)
def test_an_obstacle_is_named(grammar, said, how):
    write({"none.ag": f"{grammar}.", "some.ag": f'{grammar}; "+".'})
    done = support.affixkit("sentences", "none.ag", *how)
    assert (done.status, done.out) == (2, "") and said in done.err
    done = support.affixkit("sentences", "some.ag", *how)
    assert (done.status, set(done.out.split())) == (0, {"+"})
    assert done.err.startswith(f"affixkit: some sentences are left out; {said}") and done.err.count("\n") == 1


def test_a_program_is_warned_of_an_obstacle():
    grammar = affixkit.Grammar(f"{WORD} 'token' hex = /[a-f]+/. text: hex; \"+\".")
    with pytest.warns(UserWarning, match="cannot spell the token 'hex'"):
        assert list(grammar.sentences(2)) == ["+"]


def test_calls_without_end_give_up():
    grammar = affixkit.Grammar('text: up + 0. up + >INT: add + INT + 1 + INT1, up + INT1; "a".')
    with pytest.raises(affixkit.SearchLimitError, match="goes on calling"):
        list(grammar.sentences(1))


def test_the_only_round_of_a_repetition_may_be_empty():
    assert list(affixkit.Grammar('s: "b", ("a"*)+.').sentences(2)) == ["b", "b a"]


def test_what_the_levels_forbid_is_no_obstacle(recwarn):
    grammar = affixkit.Grammar(
        """'contextual' "eq". 'nonassoc' "eq". 'token' n = /[a-z]+/. e: e, "eq", e; n."""
    )
    assert list(grammar.sentences(5)) == ["a", "a eq a"] and not recwarn
