"""A reader for each file format of measured plants. `source.py` picks the one for a file."""
