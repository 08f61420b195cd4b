"""Reading the text of a grammar, in every notation. `grammar.py` is the way in."""
