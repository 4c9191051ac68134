"""How good a design is, in figures and in words."""
