"""The teacher's windows: notes on lessons, and marking."""
