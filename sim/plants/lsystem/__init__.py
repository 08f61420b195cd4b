"""The L-system model: reading grammars, rewriting words, and drawing them with a turtle."""
