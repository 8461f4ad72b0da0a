"""Becomes the program in its arguments, once it has written its process id to standard output.

It runs as a script, without the package, so that it starts at once.
"""

import os
import signal
import sys

_CANNOT_START = 127  # as in a shell


def _become(words: list[str]) -> None:
    os.write(sys.stdout.fileno(), b"%d\n" % os.getpid())
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores them, and so would the program
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execvp(words[0], words)
    except OSError as error:
        print(f"cannot start {os.path.basename(words[0])}: {error.strerror}", file=sys.stderr)
        sys.exit(_CANNOT_START)


if __name__ == "__main__":
    _become(sys.argv[1:])
