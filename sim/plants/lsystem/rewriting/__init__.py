"""Rewriting a word by a grammar, step by step."""
