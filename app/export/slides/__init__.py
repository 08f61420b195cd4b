"""A lesson or a lecture as slides."""
