"""Templates: built from model winds, turned, weighted by a rose and validated."""
