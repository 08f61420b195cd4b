"""The drawing of the allocation model's tree."""
