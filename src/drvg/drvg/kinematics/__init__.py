"""How each kind of base can move."""
