"""The `tourbound` command."""

import signal
import sys

from . import _native


def main() -> None:
    # The command handles Ctrl-C itself, and Python's handler would swallow one that comes before that.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run_command_line(["tourbound", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
