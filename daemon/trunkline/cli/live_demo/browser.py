"""Opens the console for a person at a desktop."""

import os
import sys
import threading
import webbrowser
from html import escape
from pathlib import Path


def open_browser(address: str, private_folder: Path) -> None:
    """Every user can read a command line, so the browser gets a file that leads to the address."""
    has_display = sys.platform == "darwin" or any(map(os.getenv, ("DISPLAY", "WAYLAND_DISPLAY")))
    if not (has_display and sys.stdout.isatty()):
        return
    page = private_folder / "open-console.html"
    page.touch(0o600)
    page.write_text(f'<!DOCTYPE html><meta http-equiv="refresh" content="0;url={escape(address)}">')
    # Some browsers return only when they are closed.
    threading.Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()
