"""The real command, on a clock that is off: wrong_clock.py SECONDS ARGUMENT..."""

import sys
import time

if __name__ == "__main__":
    error, true_time = float(sys.argv.pop(1)), time.time
    time.time = lambda: true_time() + error
    from node.cli import main

    main()
