"""Where the shipped configs and instances are, and where compiled kernels are kept."""

import os
import tempfile
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel holds these folders inside the package; a clone holds them beside it.
_DATA = PACKAGE if (PACKAGE / "conf").is_dir() else PACKAGE.parent
CONF = _DATA / "conf"
INSTANCES = _DATA / "instances"

CACHE_VARIABLE = "LSBENCH_CACHE_DIR"


def cache_folder() -> Path:
    """A folder that this user may write to. It is never the package's, which may be read-only."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get(CACHE_VARIABLE) or Path(user_cache, "lsbench"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="lsbench-cache-"))
        os.environ[CACHE_VARIABLE] = str(folder)
    return folder
