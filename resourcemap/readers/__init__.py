"""Files in, arrays and small dataclasses out: one module a format."""
