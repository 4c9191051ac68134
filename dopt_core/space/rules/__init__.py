"""Rules on the factors, such as heat + 2*time <= 300. They are parsed, never evaluated."""

from dopt_core.space.rules.rule import Rule, parse_rule

__all__ = ["Rule", "parse_rule"]
