"""Branch-and-bound as a game, in which the student makes every decision."""
