"""The windows that grow many runs: sweeps and tournaments."""
