$ A name must be declared before it is used, and only once: `let a b; let b; use a b; use b;`.
$ The names so far travel in NAMES. A broken condition is a notion that no rule matches.

LETTER :: a; b; c.
NAME :: LETTER; NAME LETTER.
NAMES :: EMPTY; NAMES name NAME.
LETTERS :: EMPTY; LETTERS LETTER.

'token' end symbol = ";".

program: statements knowing EMPTY.

statements knowing NAMES:
    let symbol, word NAME, end symbol, where NAME is not among NAMES, statements knowing NAMES name NAME;
    use symbol, word NAME, end symbol, where NAME is among NAMES, statements knowing NAMES;
    EMPTY.

word LETTER: LETTER symbol.
word LETTER NAME: LETTER symbol, word NAME.

where NAME is among NAMES1 name NAME NAMES2: EMPTY.

where NAME is not among EMPTY: EMPTY.
where NAME1 is not among NAMES name NAME2: where NAME1 differs from NAME2, where NAME1 is not among NAMES.

where NAME1 differs from NAME2: where NAME1 goes before NAME2; where NAME2 goes before NAME1.
where NAME goes before NAME LETTER LETTERS: EMPTY.
where LETTERS LETTER1 LETTERS1 goes before LETTERS LETTER2 LETTERS2: where LETTER1 precedes LETTER2.

where a precedes b: EMPTY.
where a precedes c: EMPTY.
where b precedes c: EMPTY.
