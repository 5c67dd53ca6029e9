"""What can be the address of members' pages, and whether it opens on any other computer."""

import re
from ipaddress import ip_address
from urllib.parse import urlsplit

HOST = r"\[[0-9a-f:]+\]|[a-z0-9][a-z0-9.-]{0,252}"
_URL = re.compile(rf"https?://(?P<host>{HOST})(:(?P<port>[0-9]{{1,5}}))?")


def is_page_address(url: str) -> bool:
    try:
        return bool((match := _URL.fullmatch(url)) and int(match["port"] or 0) <= 65535 and urlsplit(url).hostname)
    except ValueError:  # Brackets around something other than an IPv6 address.
        return False


def is_local_host(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def is_local_address(url: str) -> bool:
    return is_local_host(urlsplit(url).hostname or "")
