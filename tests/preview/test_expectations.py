import pytest

from tests.preview.square import DEMANDS, NETWORK, inputs, run

# EF can only go by New York, and BE only by B, with 20% more than its demand.
POLICY = """\
Rule voice: If OA=EF then Avoid Color red, Allocate min 20% max 40%
If OA=BE then Avoid Node "New York", Overprovision 20%
"""
HOLD = """\
EF from A to D avoids B
ef FROM A avoids Node B   # a comment
EF avoids Link A-B
EF avoids Link A -> B
BE avoids Link B->A
EF avoids Color red
EF avoids Srlg duct-7
EF passes through \u201cNew York\u201d
BE to D passes through Srlg duct-7
BE uses A-B-D
all is placed
EF has delay <= 3 ms
BE has loss = 1.99%
all has hops = 2
from A has paths < 2
BE has bandwidth = 72Mbps
Link A->B has load = 72%
Link A-B has load <= 72 Mbit/s
Link A-"New York" has EF min = 20%
Link A->B has EF max <= 40%
Link A->B has EF load = 0
maxLinkLoad < 80%
meanLinkLoad = 18.4%
unplacedDemand = 0
Rule voice is applied
Period all: all avoids Island
"""
FAIL = {
    "all avoids B": "BE from A to D sends 72 Mbit/s over A -> B -> D",
    "BE avoids Link B-A": "BE from A to D sends 72 Mbit/s over A -> B -> D",
    "all passes through Color red": 'EF from A to D sends 20 Mbit/s over A -> "New York" -> D',
    "EF uses A-B-D": 'EF from A to D uses only A -> "New York" -> D',
    "all has delay < 3ms": "A -> B -> D, with delay 20 ms (and 1 other trunk)",
    "BE has delay <= 19.9999": "with delay just over 20 ms",
    "BE has loss > 2%": "with loss just under 2%",
    "EF has paths > 1": "EF from A to D has paths = 1",
    "BE has bandwidth <= 60": "has bandwidth = 72 Mbit/s",
    "Link A-B has load > 0": "B->A has load 0 Mbit/s",
    "Link A->B has EF min < 20%": "A->B has EF min 20%",
    "maxLinkLoad < 72%": "maxLinkLoad is 72%, on A->B",
    "Rule voice is failed": "its outcome is applied",
    "EF from D to A avoids B": "no trunk matches",
    "EF avoids D": "no trunk matches",
}


def check(folder, text, *more, policy=POLICY, encoding="utf-8", **files):
    (folder / "expected").write_text(text, encoding=encoding)
    return run("policy", "test", folder / "expected", *inputs(folder, policy, **files), *more)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_true_expectations_pass(tmp_path, encoding):
    result = check(tmp_path, HOLD, encoding=encoding)
    assert (result.exit_code, result.stdout) == (0, f"{len(HOLD.splitlines())} passed, 0 failed.\n")


def test_false_expectations_fail_with_their_place_and_a_counterexample(tmp_path):
    result = check(tmp_path, "\n".join(FAIL))
    *lines, total = result.stdout.splitlines()
    assert (result.exit_code, total) == (1, f"0 passed, {len(FAIL)} failed.")
    for number, (text, example) in enumerate(FAIL.items()):
        assert lines[2 * number] == f"{tmp_path / 'expected'}:{number + 1}: failed: {text}"
        assert example in lines[2 * number + 1]


def test_a_trunk_without_an_lsp_meets_no_expectation(tmp_path):
    result = check(tmp_path, "BE avoids Island\nBE has hops < 9\nBE is placed", "--fail", "A->B")
    assert result.stdout.count("BE from A to D has no LSP: every path") == 3


def test_a_trunk_that_is_cut_is_not_placed(tmp_path):
    result = check(tmp_path, "BE is placed", demands=DEMANDS.replace("60", "100"))
    assert "BE from A to D has 40 Mbit/s unplaced" in result.stdout


def test_periods_limit_an_expectation_and_a_trunk_may_exist_in_only_one(tmp_path):
    policy = "Period day Mon-Fri 08:00-18:00\nIf Period=day then Avoid Node B"
    demands = "from,to,class,bandwidth,period\nA,D,BE,60,\nA,D,EF,20,day\n"
    text = "EF avoids B\nPeriod DAY: BE avoids B\nBE avoids B\nPeriod default: EF avoids B"
    lines = check(tmp_path, text, policy=policy, demands=demands).stdout.splitlines()
    assert [line.split(":")[1] for line in lines if ": failed: " in line] == ["3", "4"]
    assert lines[1].startswith("  in default: BE from A to D sends")


ERRORS = {
    "EF avoids Islnd": "did you mean Island?",
    "EFF is placed": "no demand has the class 'EFF'; did you mean EF?",
    "EF avoid B": "did you mean avoids?",
    "EF avoids Color rde": "did you mean red?",
    "EF avoids Srlg x": "write duct-7",
    "EF avoids Link A-D": "no link between A and D",
    "EF avoids A-B": "write Link before a link",
    "EF from A avoids A": "starts or ends at that node",
    "EF from B uses A-B-D": "other ends",
    "EF from New York is placed": "no node 'New'",
    'EF avoids "B': "close the quotes",
    "EF is placed now": "'now' is left over",
    "EF has delay <": "add a number",
    "EF has hops < 2.5": "whole number",
    "maxLinkLod < 80%": "did you mean maxLinkLoad?",
    "maxLinkLoad < 80": "no percent sign",
    "Link A-B has min > 1%": "only a class has a min",
    "Rule voise is applied": "did you mean voice?",
    "Period day: all is placed": "there is no period 'day'",
    "all " + "is " * 20_000: "which is the limit",
}


def test_every_fault_is_reported_with_its_line(tmp_path):
    result = check(tmp_path, "\n".join(ERRORS))
    assert (result.exit_code, result.stdout) == (2, "")
    lines = result.stderr.splitlines()
    for number, (line, message) in enumerate(zip(lines, ERRORS.values(), strict=True), 1):
        assert line.startswith(f"{tmp_path / 'expected'}:{number}: ") and message in line


def test_expectations_that_could_not_fail_are_refused(tmp_path):
    assert "there are no expectations" in check(tmp_path, "# later\n").stderr
    lossless = NETWORK.replace("loss: 1%, ", "")
    assert "tests nothing" in check(tmp_path, "all has loss < 1%", network=lossless).stderr
