"""`python -m benchmarks.limits [past] [at] [stopping]` rewrites those tables of docs/limits.md."""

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
        rewrite(ROOT / "docs" / "limits.md", name, TABLES[name]())
