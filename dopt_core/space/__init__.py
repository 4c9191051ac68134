"""What may be run: levels, ranges, mixtures and rules."""
