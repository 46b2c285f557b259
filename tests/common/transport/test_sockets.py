"""Real sockets on loopback, with the wait for a silent peer cut short."""

import logging
import socket
from contextlib import ExitStack

import pytest
import zmq
from support import wait_for

from radarnet.common.transport import diagnosis, sockets
from radarnet.common.transport.addresses import Address, address_of, listen
from radarnet.common.transport.keys import Keys
from radarnet.common.transport.loop import SocketLoop
from radarnet.common.transport.sockets import TO_MONITOR, Client, Publisher


@pytest.fixture
def stack(monkeypatch, caplog):
    monkeypatch.setattr(sockets, "SILENCE_S", 0.7)
    monkeypatch.setattr(diagnosis, "UNHEARD_AFTER_S", 2.2)
    caplog.set_level(logging.INFO, "radarnet")
    with ExitStack() as stack:
        yield stack


def turn_until(condition, *loops):
    wait_for(lambda: [loop.poll(0) for loop in loops] and condition(), "the sockets")


def test_an_unheard_peer_is_told_of_once_with_its_address_and_so_is_its_return(stack, caplog):
    held, loop = stack.enter_context(socket.socket()), stack.enter_context(SocketLoop(None))
    held.bind(("127.0.0.1", 0))
    address = address_of(held)
    Client(loop, "radar:r2", address, lambda _: None, TO_MONITOR)
    turn_until(lambda: caplog.messages, loop)
    held.listen()
    Publisher(loop, held, [])
    turn_until(lambda: len(caplog.messages) > 1, loop)
    unheard, back = caplog.messages
    assert unheard.startswith(f"radar:r2 at {address} has not been heard")
    assert "nothing listens there" in unheard
    assert back.startswith(f"radar:r2 at {address} is heard")


def test_a_refused_key_is_told_of_once_at_both_ends(stack, caplog):
    (a, a_secret), (b, b_secret), (other, _) = (
        map(bytes.decode, zmq.curve_keypair()) for _ in "abc"
    )
    server = stack.enter_context(SocketLoop(Keys(public=a, secret=a_secret, peers={"b": other})))
    client = stack.enter_context(SocketLoop(Keys(public=b, secret=b_secret, peers={"a": a})))
    listener = listen("127.0.0.1:0")
    Client(client, "a", address_of(listener), lambda _: None, TO_MONITOR)
    Publisher(server, listener, ["b"])
    turn_until(lambda: len(caplog.messages) > 1, server, client)
    refusal, unheard = caplog.messages
    assert f"refused a connection with the key {b}" in refusal
    assert "it refuses this service's key" in unheard


def test_each_address_of_a_name_is_tried_until_one_answers(stack, monkeypatch):
    loop, listener, heard = stack.enter_context(SocketLoop(None)), listen("127.0.0.2:0"), []
    port = address_of(listener).port
    answers = [(0, 0, 0, "", (host, port)) for host in ("127.0.0.1", "127.0.0.2")]
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: answers)
    Publisher(loop, listener, [])
    Client(loop, "truth", Address("twice", port), heard.append, TO_MONITOR)
    turn_until(lambda: heard, loop)
    assert heard[0] == sockets.IDLE


def test_a_listeners_connections_do_not_hold_small_answers_back():
    with listen("127.0.0.1:0") as listener, socket.create_connection(address_of(listener)):
        accepted, _ = listener.accept()
        with accepted:
            assert accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
