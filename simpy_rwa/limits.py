"""Sizes past which input is refused at once. All are far above real use."""

NODES = 1000
LINKS = 10_000
LINES = 32  # between the same two nodes: a route names a node and a line in 15 bits
WAVELENGTHS = 4096
FIBERS = 1024
CLASSES = 1000
REACHES = 100  # distinct ones, among the modes of all classes
GBPS = 10**9
KM = 1_000_000
WEIGHT = 10**18
NODE_SIZE = 10**9  # for gravity: the product of two is a weight
CHANNELS = 20_000_000
LEAST_LOSS_SIZE = 3_000_000  # nodes × links: its set-up takes a minute or two a point there
WATCHED_SIZE = 40_000  # nodes × links, on slots: planning the routes takes minutes there
ROUTES_PER_PAIR = 64
SHARED_BACKUP_CELLS = 500_000_000  # two bytes each, and most are never touched
LEAST_MEAN_TIME = 0.0001  # of mttf and mttr
TIME = 10**12
WARMUP = 1_000_000  # holding times
CHANGES_PER_REQUEST = 10_000  # failures and repairs
POINTS = 10_000
FILE_BYTES = 64 * 2**20
TOPOLOGY_BYTES = 16 * 2**20
SCENARIO_BYTES = 2 * 2**20
LINE = 100_000  # characters, in a replay
CELLS = 10_000_000  # in a table, of text or in a workbook
WORKBOOK_MEMORY = 2**29
WORKBOOK_SECONDS = 60
NESTING = 32
YAML_VALUES = 500_000  # counted with aliases expanded

# These keep the simulation clock exact; see simulation/traffic/requests.py.
REQUESTS = 2_000_000_000
WARMUP_REQUESTS = 1_000_000_000
LEAST_LOAD = 0.001
MOST_LOAD = 10_000_000
