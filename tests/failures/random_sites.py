"""Small random networks, demands and policies that combine all statements of dimensioning."""

import json
import random

NODES = "ABCDEFGH"
CLASSES = ("EF", "AF1", "BE")


def write_site(folder, seed):
    """The three files, and the trunk limits that the policy sets for EF."""
    rng = random.Random(seed)
    nodes = NODES[: rng.randint(2, 8)]
    links = _links(rng, nodes)
    periods = rng.random() < 0.2
    scale = rng.choice([0.01, 3, 10, 10, 25, 80])
    rows = ["from,to,class,bandwidth,period"]
    for _ in range(rng.randint(1, 3 * len(nodes))):
        period = rng.choice(["", "day"]) if periods else ""
        ends = ",".join(rng.sample(nodes, 2))
        rows.append(f"{ends},{rng.choice(CLASSES)},{scale * rng.uniform(0.2, 2):.4f},{period}")
    choices = {"MaxPaths": [1, 1, 2, 3], "MaxHops": [2, 3, 4], "MaxDelay": [6, 12]}
    limits = {name: rng.choice(values) for name, values in choices.items() if rng.random() < 0.3}
    rules = [f"If OA=EF then Set {x} {limits[x]}{'ms' * (x == 'MaxDelay')}" for x in limits]
    rules += _rules(rng, nodes, links, rows[1].split(","), periods)
    texts = {
        "network.json": json.dumps({"nodes": list(nodes), "links": links}),
        "demands.csv": "\n".join(rows),
        "site.policy": "\n".join(rules),
    }
    for name, text in texts.items():
        (folder / name).write_text(text + "\n")
    return [folder / name for name in texts], limits


def _links(rng, nodes):
    ends = [(nodes[x], nodes[rng.randrange(max(x - 2, 0), x)]) for x in range(1, len(nodes))]
    ends += [rng.sample(nodes, 2) for _ in range(rng.randint(0, len(nodes) + 2))]
    delays = rng.choice([[0], [0, 1, 5], [1, 2, 5], [1, 2, 5]])
    return [
        {
            "from": a,
            "to": b,
            "capacity": rng.choice([40, 100, 100, 100, 400, 1000] * 5 + [0]),
            "delay": rng.choice(delays),
            "oneway": rng.random() < 0.1,
            "srlgs": [group for group in "xy" if rng.random() < 0.15],
        }
        for a, b in ends
    ]


def _rules(rng, nodes, links, demand, periods):
    def link():
        return "{from}->{to}".format(**rng.choice(links))

    objective = rng.choice(["Power", "MinMax", "Barrier", "Queueing"])
    ingress, egress = demand[:2]
    odds = {
        f"Set Objective {objective}": 1,
        f"Set Method {rng.choice(['GlobalDeviation', 'MixedDeviation'])}": 0.15,
        f"Set Exponent {rng.choice([1, 3, 12])}": 0.15,
        f"Set BarrierExponent {rng.choice([1, 4, 20])}": 0.2,
        f"Set BarrierWidth {rng.choice(['1%', '100%', '20Mbps'])}": 0.2,
        f"Set BarrierStrength {rng.choice([0.01, 50])}": 0.15,
        f"Set Tolerance {rng.choice([0.02, 3])}%": 0.15,
        "Set Reduction Proportional": 0.15,
        f"Protect {rng.choice(['Link', 'Node', 'Srlg'])}": 0.4,
        f"If OA=EF then Protect {rng.choice(['Link', 'Node', 'Srlg'])}": 0.3,
        f"If OA=BE then Set MaxPaths {rng.choice([1, 2])}": 0.2,
        "If OA=AF1 then Set CostWeight 3": 0.2,
        "If OA=BE then Overprovision 20%": 0.1,
        f"If OA=AF1 then Avoid Link {link()}": 0.15,
        f"If OA=BE then Avoid Node {rng.choice(nodes)}": 0.15,
        "If OA=EF then Allocate max 40%": 0.25,
        "If OA=AF1 then Allocate min 20%": 0.15,
        f"Rule priority 1: SetupLSP {ingress}->{egress} {float(demand[3]) / 2:f}Mbps": 0.25,
        f"Drain Link {link()}": 0.1,
        f"During 2099-01-10 02:00 to 2099-01-10 04:00 Drain Link {link()}": 0.1,
        "If linkLoad > 85% then Rebalance": 0.2,
        rng.choice(
            [
                "If maxLinkLoad > 70% then Increase Exponent by 2",
                "If maxLinkLoad > 70% then Increase BarrierStrength by 5",
                "If maxLinkLoad > 70% then Set Objective MinMax",
            ]
        ): 0.12,
        "Period day Mon-Fri 08:00-18:00": periods,
    }
    return [rule for rule, chance in odds.items() if rng.random() < chance]
