"""`python -m resourcemap`."""

from resourcemap.cli import console

if __name__ == "__main__":
    console()
