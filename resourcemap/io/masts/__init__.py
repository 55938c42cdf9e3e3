"""Logger files, and what is known of their sensors."""
