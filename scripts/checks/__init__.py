"""The parts of `scripts/accuracy.py`. The tests hold their tables to the stated limits."""

from pathlib import Path
from typing import Any

SCENARIOS = Path(__file__).resolve().parents[2] / "scenarios"
Rows = list[dict[str, Any]]
