"""The search between the plain levels of ranges and mixtures."""
