"""Genomes, and the tournament in which they evolve."""
