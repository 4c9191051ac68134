"""Where an experiment may be run: mixtures, continuous factors, and averages over them."""
