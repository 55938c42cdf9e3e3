"""Laying out a farm in an area: as a grid or freely, and its cables."""
