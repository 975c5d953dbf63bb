"""A real server on 127.0.0.1 and a real browser, for the tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager

from playwright.sync_api import sync_playwright


def find_chromium():
    return next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(),
            args=["--enable-unsafe-swiftshader", "--disable-background-networking", *flags],
        )
        yield browser
        browser.close()


@contextmanager
def server(script=None, **environment):
    """Start the dashboard, or any Streamlit script, and yield its address and its process."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    if script:
        command = ["streamlit", "run", str(script), "--server.port", port, "--server.address", "127.0.0.1"]
        command += ["--server.headless", "true", "--browser.gatherUsageStats", "false"]
    else:
        command = ["biocontrol", "app", "--port", port, "--no-browser"]
    process = subprocess.Popen([sys.executable, "-m", *command], env=os.environ | environment)
    address = f"http://127.0.0.1:{port}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(1200):
            try:
                direct.open(f"{address}/_stcore/health", timeout=1).close()
                break
            except OSError:
                assert process.poll() is None, "the server exited"
                time.sleep(0.05)
        yield address, process
    finally:
        process.kill()
        process.wait()
