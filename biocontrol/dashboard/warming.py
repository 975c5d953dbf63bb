"""The documented command `python -m biocontrol.dashboard.warming`, which compiles the kernels ahead of time."""

from biocontrol.dashboard.runtime.compiling import main

if __name__ == "__main__":
    main()
