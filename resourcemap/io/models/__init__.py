"""Mesoscale model output, a module for each format."""
