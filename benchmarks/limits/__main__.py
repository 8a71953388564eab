"""`python -m benchmarks.limits [past] [at] [stopping]` prints the figures of docs/limits.md.

`at` also rewrites its table there.
"""

import sys

from benchmarks.limits.sizes import at_the_limits, past_the_limits
from benchmarks.limits.stopping import after_ctrl_c
from benchmarks.measuring import ROOT, compile_kernels, rewrite

TABLES = {"past": past_the_limits, "at": at_the_limits, "stopping": after_ctrl_c}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(TABLES):
        sys.exit(__doc__)
    compile_kernels()
    for name in sys.argv[1:] or TABLES:
        table = TABLES[name]()
        print(table)
        if name == "at":
            rewrite(ROOT / "docs" / "limits.md", name, table)
