"""Setting up a checkout on a machine that has only Python.

It uses nothing but the standard library. Older Pythons can still read it, so as to say that a newer one is needed.
"""

import hashlib
import os
import platform
import re
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple, NoReturn

from biocontrol.paths import ROOT
from biocontrol.processes import child_environment

OLDEST_PYTHON = 11


class System(NamedTuple):
    """A supported system, on which every requirement has wheels for Python 3.11 to 3.`newest_python`.

    `.ci/wheels.py` checks that.
    """

    name: str
    newest_python: int
    target: str
    oldest_macos: int = 0


SYSTEMS = {
    "win-amd64": System("64-bit Windows", 15, "x86_64-pc-windows-msvc"),
    "macosx-arm64": System("a Mac with Apple silicon", 15, "aarch64-apple-darwin", 14),
    "macosx-x86_64": System("an Intel Mac", 13, "x86_64-apple-darwin", 12),
    "linux-x86_64": System("Linux on x86-64", 15, "x86_64-manylinux_2_28"),
    "linux-aarch64": System("Linux on ARM64", 15, "aarch64-manylinux_2_28"),
}

_SAFE_PYTHON = f"3.{min(system.newest_python for system in SYSTEMS.values())}"
_GET_PYTHON = f"Install 64-bit Python {_SAFE_PYTHON} from python.org, and run this again with it."
_REHEARSAL = "biocontrol.dashboard.runtime.compiling"
_PACKAGES = "Lib/site-packages" if os.name == "nt" else "lib/*/site-packages"
_UNFINISHED = "unfinished"
_LINES_SHOWN = 12
_NO_WHEEL = r"No matching distribution|ResolutionImpossible|requires a different Python"
_CAUSES = {
    r"No space left|Errno 28\]|WinError 112\]|[Dd]isk quota": (
        "The disk is full. Free about 2 GB, on this folder's disk and on the system's, and run this again."
    ),
    r"Long Path|WinError 206\]|File name too long": (
        "This folder's path is too long. Move the folder to a short one, such as C:\\Biocontrol, and run this again."
    ),
    r"WinError (5|32)\]|Permission denied|Read-only file system": (
        "A file could not be written. Close any other Biocontrol window, or move this folder to one of your own, "
        "and run this again."
    ),
}
_NETWORK_CAUSES = {
    r"CERTIFICATE_VERIFY_FAILED|SSLError": (
        "The secure connection was refused, as happens behind a guest login page or an office filter, or when the "
        "computer's date is wrong. Check the date, or try another network."
    ),
    r"Connection ?(Error|broken|reset|aborted)|ConnectTimeout|ProxyError|timed out|[Ii]ncomplete.?(download|Read)": (
        "The internet could not be reached. Connect, and run this again. Only setting up needs it."
    ),
}


def run_in_environment(*arguments: str, extra: str = "") -> None:
    """Run Python in the checkout's `.venv`, first installing or mending what it needs, and exit with its status."""
    if sys.version_info < (3, OLDEST_PYTHON):
        sys.exit(f"Biocontrol needs Python 3.{OLDEST_PYTHON} or newer, and this is {_version()}. {_GET_PYTHON}")
    folder = ROOT / ".venv"
    try:
        _prepare(folder, extra)
    except OSError as error:
        sys.exit(f"Setting up failed at {error.filename or folder}. {diagnosis(str(error))}")
    except KeyboardInterrupt:
        sys.exit(130)
    _hand_over([str(_python(folder)), *arguments])


def _hand_over(command: "list[str]") -> NoReturn:
    """Replace this process with the command, so that it alone answers Ctrl-C, and ends when we are ended."""
    sys.stdout.flush()
    os.chdir(ROOT)
    if os.name != "nt":
        os.execv(command[0], command)
    # Windows cannot replace a process. The child gets Ctrl-C from the console, and watches for our end itself.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command, env=child_environment()))


def _prepare(folder: Path, extra: str) -> None:
    """Install the requirements in the environment `folder`, unless they are there already and still work.

    A stamp file records that these requirements were installed and worked, and lists the packages' folders.
    """
    needs = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    stamp = f"installed-{hashlib.sha256(needs + os.fsencode(ROOT)).hexdigest()[:12]}"
    fault = _fault(folder) if folder.exists() else ""
    if not fault and any(folder.glob(f"{stamp}-{extra or '*'}")):
        return
    if fault:
        print(f"The .venv folder is being rebuilt, because {fault}.")
    print("Setting up. This happens once, needs the internet and takes a few minutes.", flush=True)
    reusable = folder.exists() and not fault and not _run(_python(folder), "-m", "pip", "-V").returncode
    if not (reusable and _install(folder, extra, last_try=_is_locked(folder))):
        if _is_locked(folder):
            sys.exit("The Python in .venv cannot rebuild its own folder. Run this again with `py` in its place.")
        _create(folder)
        _install(folder, extra, last_try=True)
    for old in folder.glob("installed-*"):
        old.unlink()
    packages = folder.glob(f"{_PACKAGES}/*/__init__.py")
    listing = "\n".join(path.relative_to(folder).as_posix() for path in packages)
    (folder / f"{stamp}-{extra or 'app'}").write_text(listing, "utf-8")
    (folder / _UNFINISHED).unlink(missing_ok=True)


def _is_locked(folder: Path) -> bool:
    """Say whether we run from this environment on Windows, where a rebuild would stop with half of it deleted."""
    return os.name == "nt" and Path(sys.prefix).resolve() == folder.resolve()


def _fault(folder: Path) -> str:
    """Return why the environment cannot be used, or an empty string if it can.

    An environment that works is kept, whichever Python started us, because we may be offline.
    """
    if (folder / _UNFINISHED).exists():
        return "its set-up did not finish"
    try:
        made_with = re.search(r"^version\w* *= *(\d+\.\d+)", (folder / "pyvenv.cfg").read_text("utf-8"), re.M)
        answer = _run(_python(folder), "-I", "-c", "import sys; print(*sys.version_info[:2], sep='.')")
    except (OSError, ValueError):
        return "its Python is gone"
    if answer.returncode or not made_with:
        return "its Python is gone"
    stamps, version = list(folder.glob("installed-*")), answer.stdout.strip()
    if version != made_with[1] or (not stamps and version != _version()):
        return "its Python is another version"
    listed = [line for stamp in stamps for line in stamp.read_text("utf-8", "replace").splitlines()]
    return "" if all((folder / line).exists() for line in listed) else "some of its packages are missing"


def _create(folder: Path) -> None:
    made = _run(getattr(sys, "_base_executable", sys.executable), "-m", "venv", "--clear", folder)
    if folder.is_dir():
        (folder / _UNFINISHED).touch()
    if made.returncode:
        remedy = "On Debian or Ubuntu, install python3-venv." if "ensurepip" in made.stdout else ""
        _fail(made.stdout, f"Could not make {folder}. {remedy or diagnosis(made.stdout)}")


def _install(folder: Path, extra: str, *, last_try: bool) -> bool:
    """Install Biocontrol in the environment, and say whether it works afterwards.

    Only wheels are taken, because building from source needs compilers that users lack.
    """
    python, target = _python(folder), f".[{extra}]" if extra else "."
    installed = _run(python, "-m", "pip", "install", "--only-binary", ":all:", "--no-input", "-e", target, dots=True)
    _escape_checkout_path(folder)
    if installed.returncode:
        # Rebuilding would not bring the internet back, and would destroy what is there.
        if last_try or _cause(installed.stdout):
            _fail(installed.stdout, f"Setting up failed. {diagnosis(installed.stdout)}")
        return False
    print("Preparing the simulator for this computer, which takes about half a minute.", flush=True)
    rehearsed = _run(python, "-m", _REHEARSAL)
    if rehearsed.returncode and (explained := re.search(r"InputError: (.*)", rehearsed.stdout)):
        (folder / _UNFINISHED).unlink(missing_ok=True)
        sys.exit(explained[1])
    if rehearsed.returncode and last_try:
        _fail(rehearsed.stdout, "Biocontrol is installed, but does not run. Please report the lines above.")
    return not rehearsed.returncode


def _escape_checkout_path(folder: Path) -> None:
    """Rewrite in ASCII the file that tells the environment where the checkout is.

    It is written in UTF-8, but older Pythons read it in Windows's code page, and some letters stop them from starting.
    """
    for path in folder.glob(f"{_PACKAGES}/*biocontrol*.pth"):
        if not path.read_bytes().isascii():
            path.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n", "ascii")


def diagnosis(output: str) -> str:
    """Return the cause of pip's failure and its remedy, judging by pip's output."""
    if cause := _cause(output):
        return cause
    if re.search(_NO_WHEEL, output):
        return unsupported(*_this_system()) or (
            "A package that Biocontrol needs is not on offer for this computer; it is named above. If your office "
            f"filters downloads, try another network. Otherwise see docs/setup.md, or try Python {_SAFE_PYTHON}."
        )
    return "The reason is above. Run this again, and if it fails in the same way, please report those lines."


def _cause(output: str) -> str:
    """Return the cause and remedy if pip failed because of the disk or the network, or else an empty string.

    When offline, pip also says that no version matches, but it then lists none.
    """
    causes = _CAUSES if re.search(r"from versions: \d|ResolutionImpossible", output) else _CAUSES | _NETWORK_CAUSES
    return next((remedy for sign, remedy in causes.items() if re.search(sign, output)), "")


def unsupported(key: str, python: int, macos: int = 0) -> str:
    """Return why Python 3.`python` on the system `key` has no wheels, or an empty string if it should have them."""
    system = SYSTEMS.get(key)
    if key.startswith("win") and not system:
        kind = "for ARM" if "arm" in key else "32-bit"
        return (
            f"This Python is {kind}, and Biocontrol's packages are not made for it. Install Python {_SAFE_PYTHON} "
            'from python.org, choosing "Windows installer (64-bit)", and run this again with it.'
        )
    if not system:
        known = ", ".join(one.name for one in SYSTEMS.values())
        return f"Biocontrol's packages are not made for this system ({key}). Use one of these: {known}."
    if macos < system.oldest_macos:
        return f"On {system.name}, Biocontrol needs macOS {system.oldest_macos} or newer. Update macOS."
    if python > system.newest_python:
        return (
            f"On {system.name}, Biocontrol needs Python 3.{OLDEST_PYTHON} to 3.{system.newest_python}, and this is "
            f"3.{python}. {_GET_PYTHON}"
        )
    return ""


def _this_system() -> "tuple[str, int, int]":
    if sys.platform == "darwin":
        return f"macosx-{platform.machine()}", sys.version_info[1], int(platform.mac_ver()[0].split(".")[0] or 0)
    return sysconfig.get_platform(), sys.version_info[1], 0


def _version() -> str:
    return f"{sys.version_info[0]}.{sys.version_info[1]}"


def _python(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _run(*command: "str | Path", dots: bool = False) -> "subprocess.CompletedProcess[str]":
    """Run a command and capture its output. With `dots`, print a dot for each line of it, to show progress."""
    lines = []
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    ) as process:
        for line in process.stdout or ():
            lines.append(line)
            print("." * dots, end="", flush=True)
    print("\n" * dots, end="", flush=True)
    return subprocess.CompletedProcess(command, process.returncode, "".join(lines))


def _fail(output: str, verdict: str) -> None:
    sys.exit("\n".join([*output.strip().splitlines()[-_LINES_SHOWN:], "", verdict]))
