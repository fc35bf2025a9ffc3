"""The `grax` command, which is also `python -m grax`."""

import signal
import sys

from grax import _grax


def main() -> None:
    """Run the command with this process's arguments, and exit."""
    # Python's own handler would put Ctrl-C off until the command has finished.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _grax.run_command(["grax", *sys.argv[1:]])


if __name__ == "__main__":
    main()
