"""Runs a command, and prints its seconds, its largest process's peak memory in GB, and its processor time.

This is a process of its own because a child's peak starts from its parent's, and the benchmark's is large.
"""

import resource
import subprocess
import sys
import time

started = time.monotonic()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
seconds, used = time.monotonic() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
print(seconds, used.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20), used.ru_utime + used.ru_stime)
