"""The scenario's keys, and their resolution into a `Project`."""
