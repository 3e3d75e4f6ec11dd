"""The program that makes all the renames on its standard input, or none.

It is a process of its own so that killing a command cannot stop it halfway. It imports nothing of
ours, and starts in milliseconds.
"""

import marshal
import os
import sys

if __name__ == "__main__":
    done = []
    try:
        for source, target in marshal.load(sys.stdin.buffer):
            os.renames(source, target)
            done.append((source, target))
    except OSError as error:
        for source, target in reversed(done):
            os.renames(target, source)
        sys.exit(error.strerror)
