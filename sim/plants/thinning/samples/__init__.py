"""Samples of branches from many trees, and the files that hold them."""
