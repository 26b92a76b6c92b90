"""The text of `convert`."""

import affixkit


def test_an_imported_name_takes_none_that_has_a_meaning():
    text = (
        "Start = Add ifStatement if_statement é. Add = 'a'. ifStatement = 'b'. if_statement = 'c'. é = 'd'."
    )
    converted = affixkit.Grammar(text, format="ebnf").convert()
    assert converted.startswith("start: add rule, if statement, if statement rule, e.\n")


def test_a_long_rule_has_its_alternatives_below_each_other():
    word = '"' + "w" * 40 + '"'
    text = f"""a: "x". b: 'prefer' {word}, {word}, {word};
        ('prefer' {word}; {word}, {word}, "z")+, a; . c: "y"."""
    assert affixkit.Grammar(text).convert().split("\n") == [
        'a: "x".',
        "",
        "b:",
        f"    'prefer' {word}, {word},",
        f"        {word};",
        f"    ('prefer' {word};",
        f'     {word}, {word}, "z")+,',
        "        a;",
        "    .",
        "",
        'c: "y".',
        "",
    ]
