"""Ways to look at a grammar: its sets as text, its graphs as pictures, and all of it as one page."""
