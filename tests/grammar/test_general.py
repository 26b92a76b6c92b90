"""Which derivation the general parser finds, and which failure it reports."""

import pytest

import affixkit

NO = "less + 1 + 0"


def general(grammar):
    return affixkit.Grammar(grammar).parser(general=True)


@pytest.mark.parametrize(
    ("grammar", "text", "output"),
    [
        ('INTS :: INT*. a: (["x"], INT = 1)*, produce + INT*.', "x x", "1 1"),
        (
            'INTS :: INT*. a: (b + INT)*, INTS = INT*, INTS = 1 1, produce + "ok".'
            ' b + INT>: "x", "x", INT = 2; "x", INT = 1.',
            "x x",
            "ok",
        ),
        (f'a: "x", (produce + "1", {NO}; produce + "2").', "x", "2"),
        (f'a: "x", [produce + "1", {NO}], [less + 0 + 1, INT = 7], produce + INT*.', "x", "7"),
    ],
    ids=["no empty rounds", "rounds that differ", "output of a failed group", "silent options"],
)
def test_output(grammar, text, output):
    assert general(grammar).parse(text, max_steps=1000).output == output


@pytest.mark.parametrize(
    ("grammar", "text", "message"),
    [
        ('a: "x", no + 1, "y"; "x", "y", no + 2. no + >INT: less + INT + 0; error + INT.', "x y", "2"),
        (f'a: "x", no, "y"; "x", "y", {NO}. no: {NO}; error + "own words".', "x y", "own words"),
        (f'a: "x", {NO}, ("y"; error + "not reached").', "x z", "expected \"y\", found the character 'z'"),
    ],
    ids=["the later error", "an error before a test", "an error that is not reached"],
)
def test_message(grammar, text, message):
    with pytest.raises(affixkit.ParseError) as caught:
        general(grammar).parse(text)
    assert caught.value.diagnostics[0].message == message
