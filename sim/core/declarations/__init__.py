"""How a model declares its parameters, measures and tools, and how their values are written."""
