# The services are generated from srv/*.srv, so type checkers cannot see them.
from typing import Any

def __getattr__(name: str) -> Any: ...
