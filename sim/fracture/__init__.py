"""Breakable springs and the patches that they leave, shared by the models that crack."""
