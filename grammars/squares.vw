$ Rows of 1, 4, 9, 16, ... stars: a square is the sum of the first odd numbers.

TALLY :: i; TALLY i.

'token' star symbol = "*".

square: odd rows from i.
odd rows from TALLY: row of TALLY; row of TALLY, odd rows from TALLY i i.

row of i: star symbol.
row of TALLY i: star symbol, row of TALLY.
