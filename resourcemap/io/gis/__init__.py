"""Raster and vector layers."""
