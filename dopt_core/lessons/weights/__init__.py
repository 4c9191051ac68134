"""The continuous relaxation as a lesson: fractional weights, and what they prove."""
