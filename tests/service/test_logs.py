import json
import os
import subprocess
import sys

from trunkline.service.logs import WAITING_LINES, logging_to


def test_on_a_terminal_the_log_is_plain_text_that_names_cannot_steer():
    screen, terminal = os.openpty()
    with os.fdopen(screen, "rb", 0) as reader, os.fdopen(terminal, "w"):
        with logging_to(terminal) as log:
            fault = ValueError("\x1b[2J")
            log.warning("100% of \x1b[2J is unplaced.", run=3, file="\x1b[2J", exc_info=fault)
        text = reader.readline().decode() + reader.readline().decode()
    assert "100% of \\x1b[2J is unplaced." in text
    assert "run=3" in text
    assert "ValueError" in text
    assert "\x1b" not in text


def test_libraries_warnings_and_threads_log_json_too():
    code = """if True:
        import logging, threading, warnings
        from trunkline.service.logs import logging_to
        with logging_to(2):
            logging.getLogger("library").info("chatter")
            logging.getLogger("library").error("%d%% full", 100)
            warnings.warn("old")
            (thread := threading.Thread(target=lambda: 1 / 0)).start()
            thread.join()
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    library, warning, thread = map(json.loads, done.stderr.splitlines())
    assert (library["event"], library["level"]) == ("100% full", "error")
    assert "UserWarning: old" in warning["event"]
    assert "ZeroDivisionError" in thread["exception"]


def test_a_reader_that_stalls_loses_lines_and_is_told_how_many():
    reading, writing = os.pipe()
    total, accounted = 3 * WAITING_LINES, []
    with os.fdopen(reading) as reader, os.fdopen(writing, "w"), logging_to(writing) as log:
        for _ in range(total):
            log.info("x" * 100)
        while sum(accounted) < total:
            accounted.append(json.loads(reader.readline()).get("dropped", 1))
    assert sum(accounted) == total
    assert max(accounted) > WAITING_LINES
