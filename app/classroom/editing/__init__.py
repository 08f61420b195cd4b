"""Changing the text of a lesson, for the editor."""
