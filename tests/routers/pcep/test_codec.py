from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.routers.pcep.scripted import KEEPALIVE, opening, report
from trunkline.routers.pcep.codec import objects as o
from trunkline.routers.pcep.codec.hops import NAI_BYTES, IpHop, OtherHop, SrHop, label_hop
from trunkline.routers.pcep.codec.messages import Kind, Message, encode, take_message
from trunkline.routers.pcep.codec.tlvs import Malformed, SetupType, Tlv
from trunkline.routers.pcep.lsp_table import LspTable
from trunkline.routers.pcep.requests import Requests
from trunkline.routers.pcep.session import Session

SEEDED = settings(max_examples=150, derandomize=True, deadline=None, database=None)
u8, u16, u32 = (st.integers(0, 2**bits - 1) for bits in (8, 16, 32))
flag, real = st.booleans(), st.floats(width=32, allow_nan=False)
tlvs = st.lists(st.builds(Tlv, st.integers(15, 35), st.binary(max_size=18)), max_size=3).map(tuple)


def exactly(size):
    return st.binary(min_size=size, max_size=size)


hops = st.lists(
    st.one_of(
        st.builds(IpHop, st.ip_addresses(v=4), st.integers(0, 32), flag),
        st.builds(IpHop, st.ip_addresses(v=6), st.integers(0, 128), flag),
        st.builds(OtherHop, st.integers(3, 35), exactly(2) | exactly(10), flag),
        *(
            st.builds(
                SrHop, st.none() | u32 if size else u32, flag, st.just(n), exactly(size), flag
            )
            for n, size in NAI_BYTES.items()
        ),
    ),
    max_size=4,
).map(tuple)
any_object = st.builds(
    replace,
    st.one_of(
        *(
            st.builds(kind, *fields, tlvs=tlvs)
            for kind, *fields in [
                (o.Open, u8, u8, u8, u8),
                (o.Rp, u32, u32),
                (o.NoPathObject, u8, u16),
                (o.Bandwidth, real),
                (o.Metric, u8, u8, real),
                (o.Lspa, u32, u32, u32, u8, u8, u8),
                (o.Notification, u8, u8),
                (o.Error, u8, u8),
                (o.Close, u8),
                (o.Srp, u32, u32),
                (o.LspObject, u32),
            ]
        ),
        *(st.builds(o.EndPoints, st.ip_addresses(v=v), st.ip_addresses(v=v)) for v in (4, 6)),
        st.builds(o.Ero, hops),
        st.builds(o.Rro, hops),
        st.builds(o.Opaque, st.integers(34, 255), st.integers(0, 15), exactly(8)),
    ),
    mandatory=flag,
)
any_message = st.builds(Message, st.integers(1, 13), st.lists(any_object, max_size=5).map(tuple))


@st.composite
def mutated(draw):
    data = bytearray(draw(any_message.map(encode) | st.just(report(5, "x")) | st.just(opening())))
    for at, byte in draw(st.lists(st.tuples(u16, u8), max_size=3)):
        data[at % len(data)] = byte
    return bytes(data)


framed_noise = st.binary(max_size=80).map(lambda x: b"\x20\x0a" + (len(x) + 4).to_bytes(2) + x)


@SEEDED
@given(any_message, u16)
def test_a_message_survives_the_wire_however_it_is_cut(message, cut):
    data = encode(message)
    stream = bytearray(data[: cut % len(data)])
    assert take_message(stream) is None
    stream += data[cut % len(data) :] + KEEPALIVE
    assert take_message(stream) == message
    assert stream == KEEPALIVE


@settings(SEEDED, max_examples=400)
@given(mutated() | framed_noise | st.binary(max_size=40), flag)
def test_any_bytes_give_a_message_or_malformed_and_no_session_raises(data, opened):
    with suppress(Malformed):
        if message := take_message(bytearray(data)):
            assert len(encode(message)) == int.from_bytes(data[2:4])
    session = Session(0, 0, 30, SetupType.RSVP)
    LspTable(session, SetupType.RSVP), Requests(session, "A", None)
    session.receive((opening() + KEEPALIVE) * opened + data, 0)
    while session.unsent:
        assert take_message(session.unsent)


def test_a_report_as_frr_lays_it_out():
    data = bytes.fromhex(
        "200a0034 21120014 00000000 00000007 001c0004 00000001"
        "20120010 000030c9 00110003 61626300 0712000c 24080009 03e82000"
    )
    message = take_message(bytearray(data))
    srp, lsp, ero = message.objects
    assert (message.kind, srp.srp_id, lsp.plsp_id, lsp.status) == (Kind.REPORT, 7, 3, 4)
    assert (lsp.tlvs, ero.hops) == ((Tlv(17, b"abc"),), (label_hop(16002),))
    assert encode(message) == data


@pytest.mark.parametrize(
    "text",
    [
        "40020004",
        "20020000",
        "200a0008 07100000",
        "200a0008 07100008",
        "200a0008 21100004",
        "200a000c 07100008 01000000",
        "200a000c 07100008 2404000c",
        "200a0010 0710000c 01080a00 00012100",
        "200a0010 2010000c 00001000 00110009",
    ],
)
def test_wrong_versions_and_lengths_are_malformed(text):
    with pytest.raises(Malformed):
        take_message(bytearray.fromhex(text))
