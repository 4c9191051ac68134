"""A problem for each student, the steps of working it by hand, and the lecturer's answers."""
