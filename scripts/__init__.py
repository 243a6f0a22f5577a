"""Tools for working on symopt, each behind a target of the Makefile. They are not installed."""
