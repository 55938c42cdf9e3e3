"""Files in, arrays and small dataclasses out; and results back to files."""
