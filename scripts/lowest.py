"""Install the lowest versions that pyproject.toml allows, and run the examples with them.

    python scripts/lowest.py

It works in a temporary folder, and takes a few minutes. A failure gives exit status 1.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def lowest_pins() -> list[str]:
    requirements = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    return [requirement.replace(">=", "==") for requirement in requirements]


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder, "venv")
        venv.create(home, with_pip=True, symlinks=os.name != "nt")
        python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        tool = [python, "-m", "resourcemap"]
        steps = [
            ([python, "-m", "pip", "install", "--quiet", ROOT, *lowest_pins()], 0),
            ([*tool, "--help"], 0),
            ([*tool, "run"], 2),  # a missing argument
            ([*tool, "example", "study"], 0),
            ([*tool, "run", "study/scenarios/block-island.toml", "-o", "out"], 0),
            ([*tool, "export", "out", "--format", "wrg", "-o", "out.wrg"], 0),
            ([*tool, "run", "study/scenarios/new-york-bight.toml", "-o", "regional"], 0),
        ]
        for command, status in steps:
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            if done.returncode != status or "Traceback" in done.stderr:
                print(*command, done.stdout, done.stderr, file=sys.stderr)
                return 1
    print("The examples run with", ", ".join(lowest_pins()))
    return 0


if __name__ == "__main__":
    sys.exit(main())
