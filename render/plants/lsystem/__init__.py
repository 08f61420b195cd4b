"""The drawing of L-systems."""
