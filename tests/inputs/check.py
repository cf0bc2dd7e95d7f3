#!/usr/bin/env python3
"""Run teaset on small, ordinary inputs whose right result is known.

    check.py PATH/TO/teaset [NAME...]

A NAME selects the cases whose names start with it. Each case that fails gets one line. Needs numpy and pillow.
"""

import importlib
import sys

from harness import suite

if __name__ == "__main__":
    for cases in ("shapes", "appearance", "surfaces"):
        importlib.import_module(cases)
    sys.exit(suite.main(sys.argv[1:]))
