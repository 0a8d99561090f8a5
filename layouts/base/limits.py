"""The sizes past which input is refused, before memory is spent on it."""

MAX_CONTAINERS = 100_000
MAX_STOCK = 200_000  # boxes in the yard
MAX_AGVS = 500
MAX_FILE_BYTES = 50 * 1024 * 1024
MAX_RUN_BYTES = 16 * 1024**3  # unpacked: 170 kB for each of the most boxes, where long trips at `yangshan` take 12 kB
MAX_RUN_SWELLING = 20  # past MAX_FILE_BYTES, unpacked size over packed size; a real run's is about 3
MAX_FRAME_PX = (7680, 4320)
MAX_KEY_PARTS = 8  # of a dotted key in TOML; the longest that means anything has 3
MAX_TOML_ENTRIES = 200_000  # each takes tomllib up to a kilobyte
