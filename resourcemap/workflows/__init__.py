"""The steps of each command in order: a `Project` in, a result out."""
