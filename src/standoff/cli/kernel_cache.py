"""Gives Numba somewhere to keep compiled kernels when it would find nowhere."""

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path


def ensure_kernel_cache() -> None:
    """Numba tries the package's folder, then the user's cache, and fails on import if both are read-only.

    That is the lot of a container run under another user. Call this before Numba is imported.
    """
    if sys.platform != "linux" or os.environ.get("NUMBA_CACHE_DIR"):
        return
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    if _can_write(Path(__file__).parent / "__pycache__") or _can_write(Path(user_cache) / "numba"):
        return
    os.environ["NUMBA_CACHE_DIR"] = folder = tempfile.mkdtemp(prefix="standoff-kernels-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    print(
        "Warning: compiled kernels cannot be kept, so every run compiles them again. "
        "Set NUMBA_CACHE_DIR to a folder that you may write to.",
        file=sys.stderr,
    )


def _can_write(folder: Path) -> bool:
    nearest = next(one for one in (folder, *folder.absolute().parents) if os.access(one, os.F_OK))
    return os.access(nearest, os.W_OK | os.X_OK, effective_ids=True)
