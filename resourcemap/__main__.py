"""`python -m resourcemap`."""

from resourcemap.cli import main

if __name__ == "__main__":
    main()
