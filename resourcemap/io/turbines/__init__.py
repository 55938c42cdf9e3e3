"""Power curves and layouts."""
