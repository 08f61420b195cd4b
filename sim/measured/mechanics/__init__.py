"""The drag, stress, bending and breaking of a measured tree in a wind."""
