"""Runs the `balga` command, for `python -m balga.app`."""

from .cli import main

raise SystemExit(main())
