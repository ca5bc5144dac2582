"""Benchmarks are not installed, and after a colcon build their parent must stay off sys.path."""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

_init = Path(__file__).resolve().parents[2] / "benchmarks" / "__init__.py"
sys.modules["benchmarks"] = module_from_spec(spec_from_file_location("benchmarks", _init))
