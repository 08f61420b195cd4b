"""The drawing of GreenLab's plants."""
