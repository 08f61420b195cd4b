"""Painting pictures with OpenGL."""
