"""The drawing of the bark model's trunk."""
