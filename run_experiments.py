"""`python run_experiments.py OVERRIDE...` is `lsbench run OVERRIDE...`."""

import sys

from lsbench.cli.main import main

if __name__ == "__main__":
    main(["run", *sys.argv[1:]])
