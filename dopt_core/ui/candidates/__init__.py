"""The panel for the candidates, which Solve and Design share."""
