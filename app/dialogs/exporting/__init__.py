"""The dialogs that ask for the options of an export."""
