"""The drawing of the crust model: bark, mud, a melon's skin or a ring."""
