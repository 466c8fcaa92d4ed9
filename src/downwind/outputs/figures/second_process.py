"""Write figures' files on a second core, while this process lays out the next figure and the report.

This is for the command alone: in a program that hosts Python, ``sys.executable`` may be that program.
multiprocessing is not used, since its workers outlive a parent that is killed. This one ends with its input.
"""

import gc
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

_WRITTEN = b"+"


class SecondProcess:
    """Offers files to a child, in turn. Any that it has not reached or cannot write are written here."""

    def __init__(self, child: "subprocess.Popen[bytes]", sender: ThreadPoolExecutor) -> None:
        self._child, self._sender = child, sender
        self._owed: dict[Path, tuple[Future[bool], Callable[[Any, Path], None], Any]] = {}

    def add(self, write: Callable[[Any, Path], None], content: Any, files: Iterable[Path]) -> None:
        """Have ``write(content, file)`` called for each file, sooner or later."""
        job = pickle.dumps((write, content))
        for file in files:
            self._owed[file] = self._sender.submit(self._offer, job, file), write, content

    def finish(self, suffix: str = "") -> None:
        """Return once every file whose name ends so is written."""
        # The child works from the first file, and this process from the last.
        for file in [file for file in reversed(self._owed) if file.name.endswith(suffix)]:
            offer, write, content = self._owed.pop(file)
            if offer.cancel() or not offer.result():
                write(content, file)

    def _offer(self, job: bytes, file: Path) -> bool:
        assert self._child.stdin and self._child.stdout
        with suppress(OSError):
            self._child.stdin.write(pickle.dumps((job, file)))
            self._child.stdin.flush()
            if self._child.stdout.read(1) == _WRITTEN:
                return True
        # It must not be writing the file when this process does.
        self._child.kill()
        self._child.wait()
        return False


@contextmanager
def second_process(wanted: bool) -> Iterator[SecondProcess | None]:
    """Give a second process, if one is wanted and will start. It has gone by the end of the block."""
    child = _start() if wanted else None
    if child is None:
        yield None
        return
    sender = ThreadPoolExecutor(1)
    try:
        yield (process := SecondProcess(child, sender))
        process.finish()
    except BaseException:
        child.kill()
        raise
    finally:
        sender.shutdown(cancel_futures=True)
        child.communicate()


def _start() -> "subprocess.Popen[bytes] | None":
    # -P keeps a user's own scripts, in the working folder, from being taken for libraries.
    command = [sys.executable, "-P", "-m", __name__]
    with suppress(OSError):
        return subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
    return None


def _serve() -> None:
    """Write files until the input ends. A fault ends the process, and the parent meets it for itself."""
    jobs, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    gc.disable()  # Imports make many objects and no garbage.
    for module in ("downwind.outputs.figures.saving", "matplotlib.backends.backend_pdf"):
        import_module(module)  # while the parent draws its first figure
    gc.freeze()
    gc.enable()
    opened = lru_cache(1)(pickle.loads)
    with suppress(EOFError):
        while True:
            job, file = pickle.load(jobs)
            write, content = opened(job)
            write(content, file)
            answers.write(_WRITTEN)
            answers.flush()


if __name__ == "__main__":
    _serve()
