"""Plans small networks through the public API, and checks each plan independently."""

import pytest

import trunkline

# The paper's P1 names these nodes. The direct link is the shortest path.
DETOUR = """\
links:
  - {from: 4, to: 6, capacity: 100, delay: 30}
  - {from: 4, to: 9, capacity: 100, delay: 5}
  - {from: 9, to: 7, capacity: 100, delay: 5}
  - {from: 7, to: 6, capacity: 100, delay: 5}
"""


@pytest.fixture
def plan(tmp_path, plan_faults):
    def periods(demands, policy="", network=DETOUR, header="class,bandwidth", **options):
        texts = {"n.yaml": network, "d.csv": f"from,to,{header}\n{demands}\n", "p.policy": policy}
        for name, text in texts.items():
            (tmp_path / name).write_text(text)
        files = [tmp_path / name for name in texts]
        made = trunkline.plan(*files[:2], policies=files[2:], **options)
        assert plan_faults(made) == []
        return made["periods"]

    return periods
