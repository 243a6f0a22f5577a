"""What surrounds the formulas: line breaks, a heading such as f(x) =, brackets round a list."""

from itertools import pairwise

from symopt.compiler.text.source import Source
from symopt.compiler.text.vocabulary import Kind, Token

_BREAKS = (Kind.SEPARATOR, Kind.NEWLINE)
_INFIX = (Kind.TIMES, Kind.DIVIDE, Kind.POWER, Kind.RELATION)


def formula(source: Source, tokens: list[Token]) -> list[Token]:
    """Return the tokens of one formula, joined across lines and without its heading."""
    lines = _lines(_without_alignment(tokens))
    for _, line in pairwise(lines):
        if line[0].kind is not Kind.SIGN:
            raise source.error(
                line[0].start,
                "This line starts a second formula",
                "Give one formula. Break a long one at + or -, and start a comment with #.",
            )
    joined = [token for line in lines for token in line]
    while joined and joined[-1].kind is Kind.SEPARATOR:
        joined.pop()
    return joined[_heading_length(joined) :]


def relations(source: Source, tokens: list[Token]) -> list[Token]:
    """Return the tokens of a list of relations, with a separator where a line ends one."""
    joined: list[Token] = []
    related = False  # whether the relation in progress has its relation sign yet
    doubtful: Token | None = None  # the start of a line that may belong above or below
    for line in _lines(_without_list_brackets(_without_alignment(tokens))):
        first = line[0]
        if first.kind is not Kind.SIGN or (related and _opens_with_relation(line)):
            if doubtful is not None and first.kind is Kind.SIGN:
                raise source.error(
                    doubtful.start,
                    "This line may continue the relation above or begin the one below",
                    "End each relation with a semicolon.",
                )
            if joined:
                end = joined[-1].end
                joined.append(Token(Kind.SEPARATOR, ";", end, end))
            related, doubtful = False, None
        elif related:
            doubtful = doubtful or first
        for token in line:
            if token.kind is Kind.SEPARATOR:
                related, doubtful = False, None
            related = related or token.kind is Kind.RELATION
        joined += line
    return joined


def _opens_with_relation(line: list[Token]) -> bool:
    marks = (t.kind for t in line if t.kind in (Kind.RELATION, Kind.SEPARATOR))
    return next(marks, None) is Kind.RELATION


def _lines(tokens: list[Token]) -> list[list[Token]]:
    """Split at those line breaks before which a formula could end."""
    lines: list[list[Token]] = []
    depth, broken = 0, False
    # Outside the loop, since looking up a member of an Enum is slow in Python 3.11.
    newline, opening, closing = Kind.NEWLINE, Kind.OPEN, Kind.CLOSE
    for token in tokens:
        if token.kind is newline:
            broken = depth == 0
            continue
        if not lines or (
            broken and token.kind not in _INFIX and lines[-1][-1].kind not in (Kind.SIGN, *_INFIX)
        ):
            lines.append([])
        broken = False
        depth += (token.kind is opening) - (token.kind is closing)
        lines[-1].append(token)
    return lines


def _without_alignment(tokens: list[Token]) -> list[Token]:
    """Drop each & that aligns LaTeX: it starts a line or touches a relation sign."""

    def aligns(i: int) -> bool:
        if i == 0 or tokens[i - 1].kind in (Kind.NEWLINE, Kind.RELATION):
            return True
        return i + 1 < len(tokens) and tokens[i + 1].kind is Kind.RELATION

    return [token for i, token in enumerate(tokens) if token.text != "&" or not aligns(i)]


def _without_list_brackets(tokens: list[Token]) -> list[Token]:
    """Drop the brackets round whole relations, as in (x > 0) & (y > 0) or [x > 0, y > 0]."""
    partner: dict[int, int] = {}  # for the brackets that hold a relation
    opened: list[int] = []
    last_relation = -1
    for i, token in enumerate(tokens):
        if token.kind is Kind.RELATION:
            last_relation = i
        elif token.kind is Kind.OPEN:
            opened.append(i)
        elif token.kind is Kind.CLOSE and (start := opened.pop()) < last_relation:
            partner[start] = i
    dropped = {-1, len(tokens)}
    for start, end in sorted(partner.items()):
        if all(i in dropped or tokens[i].kind in _BREAKS for i in (start - 1, end + 1)):
            dropped |= {start, end}
    return [token for i, token in enumerate(tokens) if i not in dropped]


def _heading_length(tokens: list[Token]) -> int:
    """Count the tokens of a leading "f =" or "f(x, y) =", if there is one."""
    equals = next((i for i, token in enumerate(tokens) if token.text == "="), 0)
    if not equals or tokens[0].kind is not Kind.NAME:
        return 0
    name, *arguments = tokens[:equals]
    if arguments:
        inside = arguments[1:-1]
        if (arguments[0].text, arguments[-1].text) != ("(", ")"):
            return 0
        if any(t.kind is not Kind.NAME and t.text not in (",", ";") for t in inside):
            return 0
    # With the name on both sides, as in x(y) = x^2, this is an equation.
    if any(token.text == name.text for token in tokens[equals:]):
        return 0
    return equals + 1
