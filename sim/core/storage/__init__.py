"""Reading files within size limits, and writing them atomically."""
