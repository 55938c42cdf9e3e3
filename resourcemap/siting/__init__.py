"""Constraints, the cost index, search, ranking and uncertainty."""
