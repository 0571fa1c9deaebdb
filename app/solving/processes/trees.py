"""End a process together with whatever it started."""

import contextlib
import os
import signal
import subprocess
import sys
from typing import Any, NoReturn


def kill_tree(child: "subprocess.Popen[Any]") -> None:
    """End a process that was started in a session of its own, and whatever it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(child.pid)], capture_output=True, check=False)
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    child.wait()


def leave_with_tree() -> NoReturn:
    """For a child whose parent is gone, perhaps killed outright: end, and take whatever it started along."""
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)
