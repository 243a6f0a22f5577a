"""Speed, memory and accuracy beside peers. ``make bench`` writes them to docs/benchmarks.md.

Every module here with a `main` is a group, and owns one section of that page. The first line of its
docstring is the heading, and the rest the method; the tables are those that `main` prints with
`measuring.print_table`. Measured figures belong in the tables, where they cannot go stale.
"""
