"""The editor of lessons and lectures, which is a tab of the main window."""
