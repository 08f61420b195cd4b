"""Steps that show several runs side by side, and what is measured across them."""
