"""The drawing of the grasstree model."""
