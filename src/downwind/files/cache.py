"""Remember what was read from a file until the file changes, since a sweep asks for it a thousand times."""

from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

Reader = TypeVar("Reader", bound=Callable[..., Any])


def file_state(path: Path) -> Hashable:
    """Return what changes whenever a file does."""
    status = path.stat()
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


def cached_by_file(read: Reader) -> Reader:
    """Decorate a function whose first argument is a path, and whose others are hashable."""

    @lru_cache(maxsize=64)
    def remembered(state: Hashable, *arguments: Any) -> Any:
        return read(*arguments)

    @wraps(read)
    def reading(path: Path, *arguments: Any) -> Any:
        return remembered(file_state(path), path, *arguments)

    return cast(Reader, reading)
