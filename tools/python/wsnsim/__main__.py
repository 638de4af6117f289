"""The wsnsim command, whose plug-ins see this Python's packages."""

import os
import sys

from ._command import environment, executable


def main() -> None:
    os.execve(executable(), ["wsnsim", *sys.argv[1:]], environment())


if __name__ == "__main__":
    main()
