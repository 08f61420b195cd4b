"""The drawing of the collision model's figure."""
