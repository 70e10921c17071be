"""Writing a file whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO


def destination(path: Any) -> Path:
    """The file that `replacing` would write."""
    return Path(os.path.realpath(Path(path).expanduser()))


@contextmanager
def replacing(path: Any) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete and on the disk."""
    target = destination(path)
    if target.exists() and not target.is_file():
        raise ValueError(f"Cannot write {path}: it is a folder or device, not a file.")
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        reason = f"{error.strerror or error}, so nothing was written to"
        raise OSError(error.errno, reason, str(path)) from error
    finally:
        if draft.exists():
            draft.unlink()
