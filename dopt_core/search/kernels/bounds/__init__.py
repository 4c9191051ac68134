"""A module for each bound in `fates.py`. docs/architecture.md says what one must hold."""
