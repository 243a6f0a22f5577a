"""Writing a file so that it appears whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """A file that is replaced keeps its permissions, and a link to it stays a link."""
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or device is not replaced
        Path(path).write_bytes(content)
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".symopt-{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # or a crash could keep the new name without the content
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        if os.path.exists(draft):
            draft.unlink()
