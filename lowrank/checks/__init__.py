"""Inequalities with both sides computed, the rounding that they forgive, and the verdict."""
