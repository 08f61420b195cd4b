"""Growing plants and composing their frames on other threads."""
