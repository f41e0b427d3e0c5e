import os

from trunkline.service.logs import make_logger


def test_on_a_terminal_the_log_is_plain_text_that_names_cannot_steer():
    screen, terminal = os.openpty()
    with os.fdopen(screen, "rb") as reader, os.fdopen(terminal, "w") as stream:
        make_logger(stream).warning("100% of \x1b[2J is unplaced.", run=3, plan_file="\x1b[2J")
        line = reader.readline().decode()
    assert "100% of \\x1b[2J is unplaced." in line
    assert "run=3" in line
    assert "\x1b" not in line
