"""The scenario schema, and the steps of each study in order."""
