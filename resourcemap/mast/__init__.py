"""Quality tests, statistics and long-term correction of mast records."""
