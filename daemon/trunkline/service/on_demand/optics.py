"""A lightpath's life: asked for, confirmed or refused, used, and given back."""

from collections import defaultdict
from dataclasses import replace
from datetime import timedelta

from trunkline.control.setup.pairs import lightpaths_for
from trunkline.control.setup.wavelengths import first_fit
from trunkline.model.units import format_bandwidth
from trunkline.model.wording import way_of
from trunkline.service.on_demand.draft import Draft
from trunkline.service.on_demand.state import PATIENCE, Flow, Lightpath, Phase
from trunkline.service.refusals import Refused

MAX_LIGHTPATHS = 1_000
"""So many may hold a wavelength, and so many that have ended are remembered."""
REST = timedelta(minutes=15)
"""A flow asks for no lightpath for so long after one was refused or not answered."""


def ask_for(
    draft: Draft, flow: Flow, mbps: float, grounds: str, *, is_awaited: bool = False
) -> str | None:
    """Requests all that the flow lacks to have so much on lightpaths, or returns why not."""
    optical, known = draft.book.given.network.optical, list(draft.lightpaths.values())
    if optical is None:
        return "the network has no optical layer"
    held = draft.lightpaths_of(flow, Phase.UP) + draft.lightpaths_of(flow, Phase.REQUESTED)
    if (lacking := lightpaths_for(mbps, optical.capacity_mbps) - len(held)) <= 0:
        return None
    if any(x.flow == flow and x.failed_at and draft.now < x.failed_at + REST for x in known):
        return "the optical layer has lately refused one, or not answered"
    if sum(one.holds_wavelength for one in known) + lacking > MAX_LIGHTPATHS:
        return f"there would be over {MAX_LIGHTPATHS:,}, which is the limit"
    links = draft.book.shortest(request := draft.request(flow, 0.0))
    if not (links and draft.book.suits(request, links)):
        return "a lightpath is one path, and no single path suits the policy"
    taken = defaultdict[str, set[int]](set)
    for one in (one for one in known if one.holds_wavelength):
        for link in one.links:
            taken[link].add(one.wavelength)
    wavelengths: list[int] = []
    for _ in range(lacking):
        free = first_fit([{0, *wavelengths}, *(taken[x] for x in links)], optical.wavelengths)
        if free is None:
            return f"too few wavelengths are free on all of {way_of(links)}"
        wavelengths.append(free)
    for number, free in enumerate(wavelengths, max((x.id for x in known), default=0) + 1):
        size = optical.capacity_mbps
        new = Lightpath(number, flow, links, free, size, Phase.REQUESTED, draft.now, is_awaited)
        what = f"{format_bandwidth(size)} for {flow}, on wavelength {free} of {way_of(links)}"
        _enter(draft, new, f"Requested lightpath {number}: {what}. {grounds}")
    return None


def confirm_setup(draft: Draft, one: Lightpath) -> None:
    if one.phase is Phase.REQUESTED:
        _enter(draft, replace(one, phase=Phase.UP, was_up=True), f"Lightpath {one.id} is up.")
    elif one.phase is not Phase.UP:
        raise Refused(f"lightpath {one.id} is {one.phase} and will not be used; tear it down")


def confirm_teardown(draft: Draft, one: Lightpath) -> None:
    if one.phase is Phase.RELEASING:
        _enter(draft, replace(one, phase=Phase.RELEASED), f"Lightpath {one.id} is torn down.")
    elif one.holds_wavelength:
        raise Refused(f"lightpath {one.id} is {one.phase}; if it does not exist, refuse it")


def refuse(draft: Draft, one: Lightpath, reason: str | None) -> None:
    if one.phase is Phase.RELEASING and one.was_up:
        raise Refused(f"lightpath {one.id} is to be torn down; confirm that once it is done")
    if one.holds_wavelength:
        text = f"Lightpath {one.id} is refused{f': {reason}' if reason else ''}."
        _enter(draft, replace(one, phase=Phase.REFUSED, failed_at=draft.now), text)


def remind(draft: Draft, one: Lightpath) -> None:
    _enter(draft, one, f"Lightpath {one.id} still waits for the optical layer's {one.action}.")


def check(draft: Draft, one: Lightpath) -> None:
    """Gives it back if it cannot be used, and acts on a wait that is over."""
    if one.phase in (Phase.REQUESTED, Phase.UP) and (why := _unusable(draft, one)):
        _release(draft, one, why)
    elif one.deadline is None or draft.now < one.deadline:
        return
    elif one.phase is Phase.REQUESTED:
        why = f"there was no answer in {PATIENCE.seconds // 60} minutes"
        _release(draft, replace(one, failed_at=draft.now), why)
    elif one.phase is Phase.RELEASING:
        remind(draft, one)
    else:
        draft.lightpaths[str(one.id)] = replace(one, is_awaited=False)


def fit(draft: Draft, flow: Flow, *, may_ask: bool) -> None:
    """Moves the flow onto lightpaths that have come up, and gives back those it does not need."""
    up, asked = (draft.lightpaths_of(flow, one) for one in (Phase.UP, Phase.REQUESTED))
    if not (up or asked):
        return
    pair, size = draft.pair(flow), (up or asked)[0].capacity_mbps
    used = lightpaths_for(pair.lsp_mbps, size) if pair.lit else 0
    wanted = lightpaths_for(pair.traffic_mbps, size)
    if used < wanted <= len(up):
        draft.gather(flow, pair.traffic_mbps, "")
    elif used < len(up) < wanted and may_ask and not asked:
        ask_for(draft, flow, pair.traffic_mbps, "Its traffic has outgrown those that are up.")
        asked = draft.lightpaths_of(flow, Phase.REQUESTED)
    needed = max(used, wanted if wanted <= len(up) + len(asked) or asked else 0)
    for one in (up + asked)[needed:]:
        if not one.is_awaited:
            _release(draft, one, "no traffic needs it")
    for one in up[:needed]:
        draft.lightpaths[str(one.id)] = replace(one, is_awaited=False)


def _unusable(draft: Draft, one: Lightpath) -> str | None:
    given = draft.book.given
    if down := [link for link in one.links if link in given.down]:
        return f"{down[0]} is down"
    optical = given.network.optical
    if not optical or optical.capacity_mbps != one.capacity_mbps:
        return "the network's optical layer has changed"
    if one.wavelength >= optical.wavelengths:
        return "the network no longer has its wavelength"
    if not draft.book.suits(draft.request(one.flow, 0.0), one.links):
        return "its path no longer suits the network and the policy"
    return None


def _release(draft: Draft, one: Lightpath, why: str) -> None:
    """Also one that was only requested, since the optical layer may be at work on it."""
    text = f"Asked for the teardown of lightpath {one.id}: {why}."
    _enter(draft, replace(one, phase=Phase.RELEASING), text)


def _enter(draft: Draft, one: Lightpath, text: str) -> None:
    draft.lightpaths[str(one.id)] = one = replace(one, since=draft.now)
    draft.say(text, one)
    # The newest is always among those kept, so no id is given twice.
    ended = [key for key, x in draft.lightpaths.items() if not x.holds_wavelength]
    for key in ended[:-MAX_LIGHTPATHS]:
        del draft.lightpaths[key]
