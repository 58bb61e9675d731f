"""The promise that a result has the fields of its command's JSON."""

import json
import os


def assert_has_fields(result, printed, where="result"):
    """A field that holds a dictionary may be one, or an object that keeps the same promise."""
    if isinstance(printed, dict) and printed and not isinstance(result, dict):
        for name, value in printed.items():
            assert_has_fields(getattr(result, name), value, f"{where}.{name}")
    elif isinstance(printed, list):
        for index, pair in enumerate(zip(result, printed, strict=True)):
            assert_has_fields(*pair, f"{where}[{index}]")
    else:
        assert json.loads(json.dumps(result, default=os.fspath)) == printed, where
