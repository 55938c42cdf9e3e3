"""Text and spreadsheets as people save them: cells, units and times."""
