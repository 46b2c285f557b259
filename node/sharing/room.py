"""What a receiver tells a sender of their link, as one small whole number.

It is a place in RATES: even if the link is full at that rate, and odd if it may carry more. It is 0
while there is nothing new to tell, and at first both ends presume a rate.
"""

from bisect import bisect_right

from radarnet.common.protocol.messages import MAX_ROOM

RATES = [2 ** (place / 24) / 4 for place in range(MAX_ROOM + 1)]  # bytes a slot
PRESUMED = 64.0


def room_for(rate: float, is_full: bool) -> int:
    place = max(bisect_right(RATES, rate) - 1, 2)
    return place - (place % 2 == is_full)


def is_full(room: int) -> bool:
    return room > 0 and room % 2 == 0
