"""Calls the wsnsim command. It runs in a process of its own, so the caller may have threads."""

from __future__ import annotations

import codecs
import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import tty
from collections.abc import Iterator, Sequence
from pathlib import Path

PathLike = str | os.PathLike[str]

BAD_INPUT = 2
ERROR = "wsnsim: error: "
ERASE_LINE = "\r\x1b[K"

is_hosted = False  # this is the simulator's own interpreter


class InputError(ValueError):
    """A scenario, a file or an argument is wrong. A problem may raise it too."""


def executable() -> str:
    package = Path(__file__).absolute().parent
    prefix = Path(os.path.normpath(package / "../../../.."))
    for path in os.environ.get("WSNSIM"), package / "_native/bin/wsnsim", prefix / "bin/wsnsim":
        if path and (found := shutil.which(str(path))):
            return found
    raise RuntimeError(f"{package} has no wsnsim command beside it; set WSNSIM to its path")


def environment() -> dict[str, str]:
    """Tells the simulator's interpreter where this one finds its packages."""
    library = Path(os.__file__).parent
    standard = [library, library / "lib-dynload"]
    paths = [os.path.abspath(path) for path in sys.path if Path(path) not in standard]
    version = "{}.{}".format(*sys.version_info)
    return {**os.environ, "WSNSIM_PYTHON_PATHS": os.pathsep.join([version, *paths])}


def is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class _Log:
    """Passes on what the command logs, up to an error, which becomes an exception."""

    def __init__(self) -> None:
        self.error = ""
        self._decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")
        self._held = ""
        self._width = 0

    def take(self, chunk: bytes) -> None:
        text, self._held = self._held + self._decoder.decode(chunk), ""
        if self.error:
            self.error += text
            return
        text, marker, rest = text.partition(ERROR)
        self.error = marker + rest
        last_line = text.rpartition("\n")[2]
        if chunk and not marker and not last_line.startswith("\r"):
            text, self._held = text.removesuffix(last_line), last_line
        # A notebook knows no escape that erases a line.
        sys.stderr.write(text.replace(ERASE_LINE, "\r" + " " * self._width + "\r"))
        sys.stderr.flush()
        self._width = max(self._width, len(last_line.rpartition(ERASE_LINE)[2]))

    def follow(self, descriptor: int) -> None:
        with contextlib.suppress(OSError):  # a terminal ends with EIO
            while chunk := os.read(descriptor, 1 << 16):
                self.take(chunk)
        self.take(b"")


@contextlib.contextmanager
def _started(
    words: Sequence[str], stdin: int, stdout: int, progress: bool
) -> Iterator[tuple[subprocess.Popen[bytes], int]]:
    ours, theirs = os.openpty() if progress else os.pipe()
    try:
        try:
            if progress:
                tty.setraw(theirs)
            # In its own session, it gets one Ctrl-C, from us. A second would end it at once.
            process = subprocess.Popen(
                words,
                stdin=stdin,
                stdout=stdout,
                stderr=theirs,
                env=environment(),
                start_new_session=True,
            )
        finally:
            os.close(theirs)
        try:
            yield process, ours
        except BaseException:
            process.kill()
            raise
        finally:
            process.wait()
    finally:
        os.close(ours)


def call(*words: PathLike, given: str = "", progress: bool = False) -> str:
    """Returns what the command prints. Runs that fail are no error: the tables have them."""
    if is_hosted:
        raise InputError('a plug-in cannot run a study; put that under `if __name__ == "__main__"`')
    log = _Log()
    with tempfile.TemporaryFile() as stdin, tempfile.TemporaryFile() as stdout:
        stdin.write(given.encode())
        stdin.seek(0)
        command = [executable(), *(os.fspath(word) for word in words)]
        with _started(command, stdin.fileno(), stdout.fileno(), progress) as (process, logs):
            try:
                log.follow(logs)
            except KeyboardInterrupt:
                process.send_signal(signal.SIGINT)
                log.follow(logs)
                raise
        message = log.error.removeprefix(ERROR).strip()
        if process.returncode == BAD_INPUT:
            raise InputError(message or "wsnsim refused its arguments")
        if message or process.returncode not in (0, 1):
            raise RuntimeError(message or f"wsnsim ended with status {process.returncode}")
        stdout.seek(0)
        return stdout.read().decode(errors="replace")
