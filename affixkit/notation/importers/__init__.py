"""Grammars in other people's formats, as the model. A format is a module or package with a function `read`.

    text --blanking--> text without comments and code --syntax--> parse tree --building--> model

Lexical rules go by way of `expressions`. Rules and tokens keep their names and places, so that diagnostics
speak of the original file.
"""
