"""Turbines, deficit models and the farm solver."""
