"""The drawing of the pandanus fruit."""
