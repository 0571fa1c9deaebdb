import gc
import os

from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=40,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

# Compiling makes millions of objects, and at the usual threshold the collector would walk them over and over.
gc.set_threshold(100_000)
# As in the command. The tests already keep every core busy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
