"""From a table or factors and a model to a Problem, and from a Result to what the user keeps."""
