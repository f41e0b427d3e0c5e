"""Real packets on six Open vSwitch routers that a real daemon programs."""

import random
import time
from statistics import median

from benchmarks.context import Context
from benchmarks.report import Check, Report, Target
from lab.network import Lab
from lab.site import NETWORK, Site
from lab.system import obstacle, wait_for
from lab.taps import Taps
from lab.traffic import EF, Stream

_ENDS, _POLICY = ("London", "Frankfurt"), "policies/lab.policy"
_HEADER = "Measurement", "Value"
_CUTS = {"at the ingress": "London->Amsterdam", "one hop further": "Amsterdam->Frankfurt"}
_VOICE = "If OA=EF then SetupLSP London-Amsterdam-Frankfurt 400kbps, Allocate min 25%\n"
_PROTECTED = f"{_VOICE}If OA=EF then Protect Link\n"
_NORTH = f"{_VOICE}If OA=BE then Avoid Node Paris, Avoid Node Brussels\n"
_SOUTH = (
    "If OA=EF then SetupLSP London-Paris-Zurich-Frankfurt 400kbps\n"
    "If OA=BE then Avoid Node Amsterdam, Avoid Node Brussels\n"
)
_THOUSAND_A_SECOND = 0.512  # Mbit/s, in packets of 64 bytes
_FLOWS, _FLOOD_MBPS, _VOICE_MBPS = 2000, 8, 0.9


def _small_packets(site: Site, **options) -> Stream:
    return Stream(site.lab, *_ENDS, size=64, mbps=_THOUSAND_A_SECOND, **options)


def _split(site: Site) -> list[tuple[float, float]]:
    """The planned and the measured share of each path."""
    planned = site.shares(*_ENDS, "BE")
    with Taps(site.lab) as taps:
        seen = taps.split(_small_packets(site, flows=_FLOWS, count=_FLOWS).complete())
    return sorted(((planned.get(x, 0), seen.get(x, 0)) for x in planned | seen), reverse=True)


def _outage_ms(site: Site, link: str, delay_s: float) -> float:
    before = site.shares(*_ENDS, "EF")
    with site.paused_for_a_cut(link), _small_packets(site, dscp=EF) as voice:
        voice.wait_until_whole()
        time.sleep(delay_s)  # Cuts must not keep step with the daemon's polls.
        site.lab.cut(link)
        voice.wait_until_whole(500)
    wait_for(lambda: site.shares(*_ENDS, "EF") == before, "the traffic to return")
    site.wait_until_programmed()
    return 1000 * len(voice.lost) / voice.packets_per_second


def _delivered_under_flood(site: Site) -> list[float]:
    """Mbit/s of EF, and of the same traffic unmarked."""
    alike = {"mbps": _VOICE_MBPS, "size": 1000, "count": 1000}
    with Stream(site.lab, *_ENDS, mbps=_FLOOD_MBPS, size=1000) as flood:
        wait_for(lambda: flood.sent - flood.received > 200, "the link to overflow")
        with Stream(site.lab, *_ENDS, **alike) as unmarked:
            voice = Stream(site.lab, *_ENDS, dscp=EF, **alike).complete()
    return [_VOICE_MBPS * stream.received / stream.sent for stream in (voice, unmarked)]


def _changes(site: Site, count: int) -> Stream:
    with _small_packets(site, flows=500) as stream:
        for change in range(count):
            site.change(_POLICY, _NORTH if change % 2 else _SOUTH)
            stream.wait_until_whole(500)
    return stream


def run(context: Context) -> Report:
    if reason := obstacle():
        unmet = Target("The lab can run here", "no", False)
        return Report(f"Skipped: {reason}.", _HEADER, [("All", "not measured")], [unmet])
    chance, times = random.Random(0), 2 * context.repeats
    with Lab(NETWORK) as lab:
        site = Site(lab)
        site.write(_POLICY, _PROTECTED)
        site.start()
        shares = _split(site)
        outages = {
            where: [_outage_ms(site, link, chance.random()) for _ in range(times)]
            for where, link in _CUTS.items()
        }
        site.change(_POLICY, _NORTH)
        voice, unmarked = _delivered_under_flood(site)
        changed = _changes(site, times)
    error, lost = max(abs(planned - seen) for planned, seen in shares), len(changed.lost)
    return Report(
        f"Six routers, with links of 2 and 4 Mbit/s. Each link is cut {times} times, and an outage "
        "is the number of packets lost, at 1,000 a second.",
        _HEADER,
        [
            *(
                (
                    f"Outage after a cut {where}: least, median, most",
                    ", ".join(f"{pick(ms):.0f} ms" for pick in (min, median, max)),
                )
                for where, ms in outages.items()
            ),
            ("Planned split", ", ".join(f"{planned:.1%}" for planned, _ in shares)),
            (f"Split of {_FLOWS:,} flows", ", ".join(f"{seen:.1%}" for _, seen in shares)),
            (
                f"Of {_VOICE_MBPS} Mbit/s beside {_FLOOD_MBPS} Mbit/s of BE: as EF, unmarked",
                f"{voice:.3f} Mbit/s, {unmarked:.3f} Mbit/s",
            ),
            (f"Packets lost in {times} policy changes", f"{lost:,} of {changed.sent:,}"),
        ],
        [
            Check("The split is within 5 points of the plan", f"{100 * error:.1f}", error <= 0.05),
            Target("EF keeps 99%", f"{voice / _VOICE_MBPS:.1%}", voice >= 0.99 * _VOICE_MBPS),
            Target("A policy change loses no packet", f"{lost:,}", not lost),
        ],
    )
