"""The page on which a graph is drawn and decided."""
