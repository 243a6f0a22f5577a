"""The signs, words and LaTeX commands that have a fixed meaning."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple


class Tag(Enum):
    """What a token is to the grammar."""

    NUMBER = auto()
    NAME = auto()
    MONOMIAL = auto()
    CONSTANT = auto()
    FUNCTION = auto()
    ROOT = auto()
    FRACTION = auto()
    OPEN = auto()
    CLOSE = auto()
    BAR = auto()
    SIGN = auto()
    TIMES = auto()
    DIVIDE = auto()
    POWER = auto()
    SUPERSCRIPT = auto()
    RELATION = auto()
    IN = auto()
    SEPARATOR = auto()
    CONNECTIVE = auto()
    NOT = auto()
    NEWLINE = auto()
    END = auto()


LOGIC = (Tag.CONNECTIVE, Tag.NOT)
# The kinds with which an operand ends and begins, before names are resolved.
ENDS = (Tag.NAME, Tag.NUMBER, Tag.CLOSE, Tag.SUPERSCRIPT, Tag.FRACTION)
STARTS = (Tag.NAME, Tag.NUMBER, Tag.OPEN, Tag.ROOT, Tag.FRACTION)


class Token(NamedTuple):
    """A token's meaning, and the span of the text that spells it."""

    kind: Tag
    text: str
    start: int
    end: int


def split_at(tokens: Sequence[Token], kind: Tag) -> list[Sequence[Token]]:
    """Cut at the tokens of this kind that are outside all brackets, and drop those."""
    parts, start, depth = [], 0, 0
    opening, closing = Tag.OPEN, Tag.CLOSE  # looking up a member of an Enum is slow
    for i, token in enumerate(tokens):
        depth += (token.kind is opening) - (token.kind is closing)
        if token.kind is kind and depth == 0:
            parts.append(tokens[start:i])
            start = i + 1
    return [*parts, tokens[start:]]


BRACKETS = {"(": ")", "[": "]", "{": "}", "|": "|"}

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
    (Tag.SIGN, "+"): "+",
    (Tag.SIGN, "-"): "- − – — ‐ ‑ ‒",
    (Tag.TIMES, "*"): r"* .* · ⋅ ∙ • × ∗ \cdot \times \ast",
    (Tag.DIVIDE, "/"): r"/ ./ ÷ ∕ ⁄ \div",
    (Tag.POWER, "^"): "^ ** .^ ˆ",
    (Tag.RELATION, "<="): r"<= ≤ ⩽ ≦ \le \leq \leqslant \leqq",
    (Tag.RELATION, ">="): r">= ≥ ⩾ ≧ \ge \geq \geqslant \geqq",
    (Tag.RELATION, "<"): r"< \lt",
    (Tag.RELATION, ">"): r"> \gt",
    (Tag.RELATION, "="): r"= == := ≔ \coloneqq",
    (Tag.RELATION, "!="): r"!= ≠ \ne \neq",
    (Tag.IN, "in"): r"in ∈ \in",
    (Tag.SEPARATOR, ","): ",",
    (Tag.SEPARATOR, ";"): r"; and ∧ \land \wedge",
    (Tag.SEPARATOR, "&"): "& &&",
    (Tag.CONNECTIVE, "or"): r"or || ∨ \lor \vee",
    (Tag.CONNECTIVE, "implies"): r"implies => ==> ⇒ ⟹ \implies \Rightarrow \Longrightarrow",
    (Tag.CONNECTIVE, "iff"): r"iff <=> ⇔ ⟺ \iff \Leftrightarrow \Longleftrightarrow",
    (Tag.NOT, "not"): r"not ¬ \neg \lnot",
    (Tag.NEWLINE, "\n"): r"\\",
    (Tag.OPEN, "("): "( 〖",
    (Tag.OPEN, "["): r"[ \lbrack",
    (Tag.OPEN, "{"): r"{ \{",
    (Tag.CLOSE, ")"): ") 〗",
    (Tag.CLOSE, "]"): r"] \rbrack",
    (Tag.CLOSE, "}"): r"} \}",
    (Tag.OPEN, "|"): r"\left| \lvert",
    (Tag.CLOSE, "|"): r"\right| \rvert",
    (Tag.BAR, "|"): "|",
    (Tag.ROOT, "2"): r"√ \sqrt",
    (Tag.ROOT, "3"): "∛",
    (Tag.ROOT, "4"): "∜",
    (Tag.FRACTION, "frac"): r"\frac \dfrac \tfrac",
}
SIGNS = {sign: meaning for meaning, signs in _SPELLINGS.items() for sign in signs.split()}

_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
_INVERTIBLE = (*_CIRCULAR, *(f"{name}h" for name in _CIRCULAR))
# The functions of one argument, with their names in SymPy.
ELEMENTARY = {
    **{name: name for name in (*_INVERTIBLE, "exp", "log", "sinc", "sign")},
    **{prefix + name: f"a{name}" for name in _INVERTIBLE for prefix in ("a", "arc")},
    **{f"ar{name}h": f"a{name}h" for name in _CIRCULAR},
    **{"ln": "log", "abs": "Abs", "sgn": "sign", "cosec": "csc"},
}
DEFINITE = ("psd", "posdef")  # conditions on a matrix
# Some are known by name only so that floor(x) is never read as a product.
FUNCTIONS = frozenset(
    (
        *(*ELEMENTARY, "log2", "log10", "pow", "min", "max", "sqrt", "cbrt"),
        *("piecewise", *DEFINITE),
        *("lg", "floor", "ceil", "erf", "det", "sum", "prod"),
    )
)


def log_base(name: str) -> str | None:
    """Return the digits of the base in log2, log10 or log_3."""
    match = re.fullmatch(r"log(?:(2|10)|_([0-9]+))", name)
    return match and (match[1] or match[2])


def is_function(word: str) -> bool:
    return word.lower() in FUNCTIONS or bool(re.fullmatch(r"log(?:_\{?[0-9]+\}?|[₀-₉]+)", word))


# What may be said of variables in words, as the set that they are in or their relation to 0.
QUALITIES = {
    **dict.fromkeys(("integer", "integers", "integral", "int", "whole"), "Z"),
    **dict.fromkeys(("real", "reals", "free", "unrestricted", "continuous"), "R"),
    **dict.fromkeys(("nonnegative", "non-negative"), ">="),
    **dict.fromkeys(("nonpositive", "non-positive"), "<="),
    **{"positive": ">", "negative": "<", "nonzero": "!=", "non-zero": "!=", "binary": "{0,1}"},
}

_PROSE = (
    "is a word, not part of a formula",
    "Give the formula alone, and the constraints separately; start a comment with #.",
)
_ELLIPSIS = ("leaves terms out", "Write out every term.")
_REFUSALS = {
    ("is NaN, not a number", "Give a finite number in its place."): "nan",
    (
        "is infinity, not a finite number",
        "Give a number, or omit this part.",
    ): r"inf infty infinity oo zoo ∞",
    _PROSE: "minimize minimise maximize maximise subject s.t. where such if for with",
    (
        "must follow the variables that it describes",
        "Write x, y integer, or x, y >= 0.",
    ): "integer integers nonnegative non-negative nonpositive non-positive non-zero",
    ("stands for several relations", "Write each one out."): r"∀ \forall",
    ("is a keyword only in lower case", "Write or, not."): "or not",
    _ELLIPSIS: r"... … ⋯ \dots \ldots \cdots",
    ("is no relation", "Write <= or >=, and != for 'not equal'."): "=< <> ~= << >>",
    ("stands for two formulas", "Choose + or -."): r"± ∓ \pm \mp",
    ("marks a norm", "Write it out, or use |x| for an absolute value."): r"\|",
    ("is no operator here", "Write / to divide, and start a comment with #."): "// %",
}
# The cause and the remedy for each spelling that is understood but cannot be honoured.
REFUSED = {sign: why for why, signs in _REFUSALS.items() for sign in signs.split()}
