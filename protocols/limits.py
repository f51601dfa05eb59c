"""Limits on size, and the defaults. Each limit is checked before the memory is taken."""

MAX_DENSE_CELLS = 2**28
MAX_TABLE_CELLS = 2**24
MAX_SIDE = 2**22
MAX_ORDER = 6
MAX_DEPTH = 2**12
MAX_NODES = 2**19
MAX_ENUMERATED_COINS = 2**15
MAX_BITS = 2**14
MAX_SWEEP_RUNS = 10**5
MIN_EPS = 1e-9

DEFAULT_EPS = 0.1
DEFAULT_SIDE = 16
