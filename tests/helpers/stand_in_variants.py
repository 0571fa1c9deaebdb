"""Stand-ins for the variants of kernels. They are here so that another process can import them."""

import os
import time
from pathlib import Path
from typing import NamedTuple

from schedcert.numeric.errors import InputError


class Slow(NamedTuple):
    """Its file says which process compiled it."""

    path: Path
    seconds: float = 0

    def compile(self):
        time.sleep(self.seconds)
        self.path.write_text(str(os.getpid()))


class Fatal(Slow):
    def compile(self):
        super().compile()
        os._exit(1)


class Unsaved(Slow):
    def compile(self):
        super().compile()
        raise InputError("compiled code could not be saved")
