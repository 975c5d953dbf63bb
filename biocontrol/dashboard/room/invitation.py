"""How to join a room: its QR code, its short address and its code."""

from html import escape

import segno
import streamlit as st

from biocontrol.dashboard.frame import address_of
from biocontrol.dashboard.room.addresses import listens_only_here, reachable
from biocontrol.dashboard.room.opening import LEFT_OUT
from biocontrol.dashboard.widgets.text import plain
from biocontrol.rooms.room import Room
from biocontrol.words import listing

COMMAND = "python app.py --host 0.0.0.0"


def invitation(room: Room) -> None:
    own, listening = address_of("room"), st.get_option("server.address") or ""
    addresses = reachable(own, listening)
    if listens_only_here(listening) and not addresses:
        st.warning(
            f"Only this computer can reach Biocontrol. For phones to join, stop it and start it with `{COMMAND}`. "
            "The room will still be here."
        )
    elif not addresses:
        st.warning("This computer is on no network. Join the Wi-Fi, or turn on a hotspot, and reload this page.")
    card = st.container()
    if len(addresses) > 1:
        help = "This computer is on several networks. If phones cannot open one address, try the next."
        own = st.selectbox("Address", addresses, key="room address", persist_state="session", help=help)
    elif addresses:
        own = addresses[0]
    picture = ""
    if addresses:
        code = segno.make_qr(f"{own}?code={room.code}").png_data_uri(scale=10, border=3)
        picture = f'<img src="{code}" alt="A QR code that joins this room">'
    short = escape(own.removeprefix("http://"))
    card.html(f'<div class="bc-invitation">{picture}<p>{short}</p><p>Code <b>{room.code}</b></p></div>')
    if left_out := st.session_state.get(LEFT_OUT):
        st.caption(plain(f"The room's settings leave out your {listing(left_out, most=9)}."))
