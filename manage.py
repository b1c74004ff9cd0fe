#!/usr/bin/env python
"""The same as the installed `wesm` command."""

from wesm.cli import main

if __name__ == "__main__":
    main()
