"""The forest model, MECHATREE: trees that grow and evolve under light and wind."""
