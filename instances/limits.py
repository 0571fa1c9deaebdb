"""The largest inputs that are accepted. docs/limits.md lists them."""

MAX_FILE_BYTES = 512 * 2**20
MAX_JOBS = 1_000_000
MAX_OPERATIONS = 5_000_000
MAX_SETUPS = 20_000_000
# Tables and benchmark layouts take far more memory for their size than JSON, which results are saved in.
MAX_TABLE_BYTES = 128 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_CELLS = 20_000_000
MAX_INSTANCES = 10_000
