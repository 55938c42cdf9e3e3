"""What every layer needs: the grid, the compass, diagnostics and reuse."""
