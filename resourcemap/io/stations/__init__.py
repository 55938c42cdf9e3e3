"""Station records and rose tables."""
