"""The one place where a module is loaded after start-up.

It serves what is slow to import and not always needed, and the tables whose entries are modules.
"""

from importlib import import_module
from typing import Any

_OPTIONAL = ("networkx", "pandas")


def load(module: str) -> Any:
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        if module in _OPTIONAL:
            error.msg = f"This needs {module}, which is not installed. Run `pip install {module}`."
        raise
