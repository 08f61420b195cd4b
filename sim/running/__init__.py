"""Growing an experiment without a window, and the `Result` that this gives."""
