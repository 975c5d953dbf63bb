"""The dashboard. `python app.py` installs what it needs and opens it; further arguments go to `biocontrol app`."""

import sys

if "streamlit" in sys.modules:
    from biocontrol.dashboard.runtime.preloading import IMPORTING

    with IMPORTING:
        from biocontrol.dashboard import frame

    frame.run_page()
elif __name__ == "__main__":
    from biocontrol.bootstrap import run_in_environment

    run_in_environment("-m", "biocontrol", "app", *sys.argv[1:])
