"""Setting up a checkout on a machine that has only Python. Uses nothing but the standard library."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

from biocontrol.paths import ROOT

_OLDEST_PYTHON = (3, 11)


def run_in_environment(*arguments: str, extra: str = "") -> None:
    """Run Python in the checkout's `.venv`, first installing what is missing there, and exit with its status."""
    if sys.version_info < _OLDEST_PYTHON:
        sys.exit(f"Biocontrol needs Python 3.11 or newer, and this is {sys.version.split()[0]}. Install a newer one.")
    folder = ROOT / ".venv"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    needs = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    stamp = hashlib.sha256(needs + os.fsencode(ROOT)).hexdigest()[:12]
    try:
        if not python.exists() or not any(folder.glob(f"installed-{stamp}-{extra or '*'}")):
            _install(folder, python, extra)
            (folder / f"installed-{stamp}-{extra or 'app'}").touch()
        sys.exit(subprocess.call([str(python), *arguments], cwd=ROOT))
    except KeyboardInterrupt:
        sys.exit(130)


def _install(folder: Path, python: Path, extra: str) -> None:
    print("Setting up. This happens once, needs the internet and takes a few minutes.", flush=True)
    has_pip = python.exists() and not subprocess.run([python, "-m", "pip", "-V"], capture_output=True).returncode
    if not has_pip and subprocess.call([sys.executable, "-m", "venv", "--clear", str(folder)]):
        sys.exit(f"Could not make {folder}. Check that the folder is writable; on Debian, install python3-venv.")
    if subprocess.call([str(python), "-m", "pip", "install", "-q", "-e", f".[{extra}]" if extra else "."], cwd=ROOT):
        sys.exit("Installing failed; pip's reason is above. Check the internet connection and run this again.")
