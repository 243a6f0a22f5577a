"""How large a text may be. Each limit is a choice, set above what real problems need."""

MAX_CHARACTERS = 20_000_000
MAX_BYTES = 2 * MAX_CHARACTERS
MAX_SIGNS = 1_000_000  # + and -, which tell the number of terms before any is read
# SymPy walks expressions recursively, with several Python frames for each bracket.
MAX_DEPTH = 100
MAX_EXPONENT = 10_000
MAX_DIGITS = 20_000
# A short text such as 9^9999 makes a long number, so the total has a limit of its own.
MAX_TOTAL_DIGITS = 20_000_000
MAX_WORD_LENGTH = 1_000
MAX_SUMMED_CHARACTERS = 500_000  # of what \sum stands for
