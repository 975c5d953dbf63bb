"""The addresses at which other people's phones can reach this server."""

import socket
from contextlib import suppress
from ipaddress import ip_address, ip_network
from urllib.parse import urlsplit

import psutil

_EVERY_INTERFACE = ("", "0.0.0.0", "::")
_USUAL_NETWORKS = ip_network("192.168.0.0/16"), ip_network("10.0.0.0/8")
"""Wi-Fi is mostly on these, while Docker and Windows give their virtual adapters addresses that begin with 172."""
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vmware", "virtualbox", "vboxnet", "utun", "tun", "tailscale")


def listens_only_here(listening: str) -> bool:
    return listening not in _EVERY_INTERFACE and _is_this_computer(listening)


def reachable(own_address: str, listening: str) -> list[str]:
    """Return addresses of the page at `own_address` that may work from elsewhere on the network, the likeliest first.

    `listening` is the host on which the server listens. The list is empty if no other computer can reach it.
    """
    parts = urlsplit(own_address)
    if not _is_this_computer(parts.hostname or "localhost"):
        return [own_address]
    if listens_only_here(listening):
        return []
    hosts = _network_hosts() if listening in _EVERY_INTERFACE else [f"[{listening}]" if ":" in listening else listening]
    return [parts._replace(netloc=f"{host}:{parts.port}" if parts.port else host).geturl() for host in hosts]


def _is_this_computer(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback or ip_address(host).is_unspecified
    return host == "localhost"


def _network_hosts() -> list[str]:
    states, found = psutil.net_if_stats(), []
    for adapter, addresses in psutil.net_if_addrs().items():
        for one in (ip_address(address.address) for address in addresses if address.family == socket.AF_INET):
            if adapter in states and states[adapter].isup and not (one.is_loopback or one.is_link_local):
                is_unusual = not any(one in network for network in _USUAL_NETWORKS)
                found.append((adapter.lower().startswith(_VIRTUAL), is_unusual, str(one)))
    return [host for *_, host in sorted(found)]
