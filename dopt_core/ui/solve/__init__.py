"""The Solve page's inputs and its answer."""
