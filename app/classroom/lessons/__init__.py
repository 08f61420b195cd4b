"""Lessons and lectures: their files, their checks, and playing them through to find faults."""
