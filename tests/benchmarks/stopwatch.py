"""Runs a command, and prints its seconds and its largest process's peak memory in GB.

This is a process of its own because a child's peak starts from its parent's, and the benchmark's is large.
"""

import resource
import subprocess
import sys
import time

started = time.monotonic()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
seconds, peak = time.monotonic() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(seconds, peak / (2**30 if sys.platform == "darwin" else 2**20))
