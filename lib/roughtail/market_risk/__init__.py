"""Scenario generators for value at risk, and the ways to score them."""
