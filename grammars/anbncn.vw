$ Some a's, then as many b's, then as many c's. One value of COUNT serves all three members.

COUNT :: one; COUNT more.
LETTER :: a; b; c.

text: COUNT of a, COUNT of b, COUNT of c.

one of LETTER: LETTER symbol.
COUNT more of LETTER: LETTER symbol, COUNT of LETTER.
