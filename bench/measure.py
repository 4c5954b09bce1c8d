"""Runs a command, then prints its seconds, CPU seconds and peak resident bytes.

A child's peak starts at its parent's size, so the parent has to be a small process like this one.
"""

import os
import sys
import time

if __name__ == "__main__":
    began = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak_bytes)
    sys.exit(os.waitstatus_to_exitcode(status))
