"""Marking a class: reading its files, scoring written answers, the table and the feedback."""
