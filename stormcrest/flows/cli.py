"""A released path to the command line, which job scripts run with `python -m`."""

from stormcrest.cli.app import app, main

__all__ = ["app", "main"]

if __name__ == "__main__":
    main()
