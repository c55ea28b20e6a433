"""`python -m bolz` runs the `bolz` command that came with this package."""

import os
import signal
import sys
from importlib.metadata import PackageNotFoundError, files
from pathlib import Path


def _command() -> Path | None:
    """The command where the installer has listed it, or where `pip install --target` puts it."""
    try:
        listed = [Path(file.locate()) for file in files("bolz") or [] if file.name == "bolz"]
    except PackageNotFoundError:
        return None
    beside = [Path(__file__).parents[1] / "bin" / "bolz"] if listed else []
    return next((path for path in [*beside, *listed] if path.is_file()), None)


def _main() -> None:
    command = _command()
    if command is None:
        sys.exit(
            "bolz: this package was built from source, and so has no command; "
            "install a release's wheel, or the crate bolz-cli with cargo"
        )
    # Python ignores these signals, and the command would inherit that.
    for ignored in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(ignored, signal.SIG_DFL)
    os.execv(command, ["bolz", *sys.argv[1:]])


if __name__ == "__main__":
    _main()
