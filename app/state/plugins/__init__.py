"""Reloading a user's plug-in when its file changes, and stopping it if it hangs."""
