"""The Design page: from factors or a table to a sheet of runs."""
