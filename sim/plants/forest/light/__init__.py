"""How much light each foliage gets."""
