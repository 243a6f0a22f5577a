"""Speed, memory and accuracy beside peers. Run them all with ``make bench``."""
