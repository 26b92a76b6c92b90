"""Grammars in other people's formats, as the model. Each format has a module with a function `read`.

Rules and tokens keep their names and places, so that diagnostics speak of the original file.
"""
