"""The signs, words and LaTeX commands that have a fixed meaning."""

from enum import Enum, auto


class Kind(Enum):
    """What a token is to the grammar."""

    NUMBER = auto()
    NAME = auto()
    CONSTANT = auto()
    FUNCTION = auto()
    ROOT = auto()
    FRACTION = auto()
    OPEN = auto()
    CLOSE = auto()
    SIGN = auto()
    TIMES = auto()
    DIVIDE = auto()
    POWER = auto()
    SUPERSCRIPT = auto()
    RELATION = auto()
    SEPARATOR = auto()
    NEWLINE = auto()
    END = auto()


BRACKETS = {"(": ")", "[": "]", "{": "}"}

GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
        (
            *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota"),
            *("kappa", "lambda", "mu", "nu", "xi", "pi", "rho", "sigma", "tau", "upsilon"),
            *("phi", "chi", "psi", "omega", "Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi"),
            *("Sigma", "Upsilon", "Phi", "Psi", "Omega"),
        ),
        strict=True,
    )
)
GREEK_NAMES = frozenset(GREEK.values())

_SPELLINGS = {
    (Kind.SIGN, "+"): "+ ＋",
    (Kind.SIGN, "-"): "- − – — ‐ ‑ ‒ －",
    (Kind.TIMES, "*"): r"* .* · ⋅ ∙ • × ∗ \cdot \times \ast",
    (Kind.DIVIDE, "/"): r"/ ./ ÷ ∕ ⁄ \div",
    (Kind.POWER, "^"): "^ ** .^ ˆ",
    (Kind.RELATION, "<="): r"<= ≤ ⩽ ≦ \le \leq \leqslant \leqq",
    (Kind.RELATION, ">="): r">= ≥ ⩾ ≧ \ge \geq \geqslant \geqq",
    (Kind.RELATION, "<"): r"< \lt",
    (Kind.RELATION, ">"): r"> \gt",
    (Kind.RELATION, "="): r"= == := ≔ \coloneqq",
    (Kind.RELATION, "!="): r"!= ≠ \ne \neq",
    (Kind.SEPARATOR, ","): ",",
    (Kind.SEPARATOR, ";"): r"; and && ∧ \land \wedge",
    (Kind.SEPARATOR, "&"): "&",
    (Kind.NEWLINE, "\n"): r"\\",
    (Kind.OPEN, "("): "( （",
    (Kind.OPEN, "["): "[",
    (Kind.OPEN, "{"): r"{ \{",
    (Kind.CLOSE, ")"): ") ）",
    (Kind.CLOSE, "]"): "]",
    (Kind.CLOSE, "}"): r"} \}",
    (Kind.ROOT, "2"): r"√ \sqrt",
    (Kind.ROOT, "3"): "∛",
    (Kind.ROOT, "4"): "∜",
    (Kind.FRACTION, "frac"): r"\frac \dfrac \tfrac",
}
SIGNS = {sign: meaning for meaning, signs in _SPELLINGS.items() for sign in signs.split()}

# These are known by name so that sin(x) is never read as a product.
FUNCTIONS = frozenset(
    (
        *("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sinc"),
        *("asin", "acos", "atan", "arcsin", "arccos", "arctan", "asinh", "acosh", "atanh"),
        *("exp", "log", "ln", "lg", "log2", "log10", "abs", "sign", "sgn", "floor", "ceil"),
        *("erf", "pow", "det", "sum", "prod", "min", "max", "sqrt", "cbrt"),
    )
)

_PROSE = (
    "is a word, not part of a formula",
    "Give the formula alone, and the constraints separately; start a comment with #.",
)
_INTERVAL = ("is not understood", "Write an interval as inequalities, such as 0 <= x <= 1.")
_LOGIC = ("is not supported", "All constraints hold together; solve each case on its own.")
_ELLIPSIS = ("leaves terms out", "Write out every term.")
_REFUSALS = {
    ("is NaN, not a number", "Give a finite number in its place."): "nan",
    (
        "is infinity, not a finite number",
        "Give a number, or omit this part.",
    ): r"inf infinity oo zoo ∞ \infty",
    _PROSE: "minimize minimise maximize maximise subject s.t. where such if for with",
    _INTERVAL: r"in ∈ \in",
    _LOGIC: r"or not || ∨ ¬ \lor \vee",
    _ELLIPSIS: r"... … ⋯ \dots \ldots \cdots",
    ("is no relation", "Write <= or >=, and != for 'not equal'."): "=< => <> ~= << >>",
    ("stands for two formulas", "Choose + or -."): r"± ∓ \pm \mp",
    ("marks an absolute value, which is not supported", "Bound it: -1 <= x <= 1."): r"| \|",
    ("is no operator here", "Write / to divide, and start a comment with #."): "// %",
}
# The cause and the remedy for each spelling that is understood but cannot be honoured.
REFUSED = {sign: why for why, signs in _REFUSALS.items() for sign in signs.split()}
