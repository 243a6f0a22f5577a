"""Marks the exercises of the notebooks."""


def check(answer, test):
    """Print whether `test` accepts `answer`. None stands for no answer."""
    if answer is None:
        print("not answered yet")
        return
    try:
        print("right" if test(answer) else "wrong")
    except Exception as error:  # An answer of the wrong type or shape can raise anything.
        print(f"wrong: {error}")
