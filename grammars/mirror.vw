$ A grammar of two colours. It reads a route such as `left left right stop`, and writes the way back.

TURN :: left; right.
ROUTE :: EMPTY; TURN ROUTE.

'output' say left symbol = "left ".
'output' say right symbol = "right ".
'output' say home symbol = "home\n".

trip: out along ROUTE, stop symbol, back along ROUTE, say home symbol.

out along TURN ROUTE: TURN symbol, out along ROUTE.
out along EMPTY: EMPTY.

back along TURN ROUTE: back along ROUTE, undo TURN.
back along EMPTY: EMPTY.

undo left: say right symbol.
undo right: say left symbol.
