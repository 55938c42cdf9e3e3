"""Results in; files, figures and pages out."""
