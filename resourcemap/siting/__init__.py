"""Constraints, costs, search, assessment, ranking and uncertainty."""
