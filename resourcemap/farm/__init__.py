"""Turbines, farms, the wake solver and annual energy."""
