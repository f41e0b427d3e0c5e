from tests.preview.square import inputs, run

DEMANDS = "from,to,class,bandwidth\nA,D,EF,20\nA,Island,EF,1\nD,Island,EF,1\nA,D,BE,60\n"
POLICY = "Rule safe: If OA=EF then Protect Node, Set MaxPaths 1"


def test_is_protected_names_what_remains(tmp_path):
    selectors = ["EF to D", "EF from A", "EF from D", "BE"]
    (file := tmp_path / "expect").write_text("".join(f"{x} is protected\n" for x in selectors))
    result = run("policy", "test", file, *inputs(tmp_path, POLICY, DEMANDS))
    assert result.exit_code == 1, result.stderr
    assert "EF to D is" not in result.stdout
    assert ", whose backup shares link D->Island, node D" in result.stdout
    assert ", which has no backup: there is no other allowed path" in result.stdout
    assert ", which has no backup: no Protect rule covers it" in result.stdout


def test_explain_and_the_summary_show_the_backups(tmp_path):
    files = inputs(tmp_path, POLICY, DEMANDS)
    shown = " ".join(run("policy", "explain", *files, "--trunk", "EF to Island").stdout.split())
    assert "Protect Node rule safe" in shown
    assert "-> D -> Island, which shares link D->Island, node D." in shown
    assert "D -> Island has no backup: there is no other allowed path." in shown
    summary = run("plan", *files)
    assert summary.exit_code == 0
    assert "Disjoint backups: 1 of 3 protected LSPs." in summary.stdout
    assert "1 LSP: the backup shares node D" in summary.stdout


def test_explain_mentions_traps_where_only_pinned_traffic_takes_the_shortest_path(tmp_path):
    links = {"SA": "1G", "AB": "1G", "BT": "1G", "SB": "100M", "AT": "100M"}
    rows = "".join(f"- {{from: {a}, to: {b}, capacity: {x}}}\n" for (a, b), x in links.items())
    policy, demands = "Protect Link\nSetupLSP S-A-B-T 5Mbps", "from,to,bandwidth\nS,T,60\n"
    files = inputs(tmp_path, policy, demands, f"links:\n{rows}")
    shown = run("policy", "explain", *files, "--trunk", "to T").stdout
    assert "keeps off any path that blocks every backup" in shown
