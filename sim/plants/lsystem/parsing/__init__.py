"""Reading the text of a grammar, in every notation. The entry point is `grammar.parse`."""
