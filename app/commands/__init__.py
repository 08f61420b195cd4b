"""The commands, each a function in a module of its name. Heavy imports wait until it runs."""
