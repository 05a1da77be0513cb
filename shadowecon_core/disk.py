"""Writing a file so that a failure or a kill leaves the old one, never half of the new."""

import os
import secrets
import shutil
import stat
from contextlib import suppress
from pathlib import Path

from shadowecon_core.messages import InputError

_IN_USE_ON_WINDOWS = {5, 32, 33}  # its codes for replacing a file that another program has open or locked


def write_whole(path: Path, content: bytes) -> None:
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must be written to, not replaced
            path.write_bytes(content)
        elif path.exists() and not path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
            raise InputError(f"“{path}” was not written: it is read-only. Make it writable, or choose another name.")
        else:
            _replace(path.resolve(), content)
    except OSError as error:
        if getattr(error, "winerror", None) in _IN_USE_ON_WINDOWS and path.is_file():
            raise InputError(
                f"“{path}” was not written: it seems to be open in another program, such as Excel. Close it there, or "
                "choose another name."
            ) from None
        raise InputError(f"“{path}” was not written: {error.strerror}. Choose another place.") from None


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            with suppress(FileNotFoundError):
                shutil.copymode(path, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
