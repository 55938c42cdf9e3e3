"""The wake models."""
