"""The fields that radarnet reads of a radar's plots (CAT048) and a tracker's tracks (CAT062)."""

from radarnet.common.asterix.items import Picker

# These editions also read what the earlier ones wrote. 1.32 gives the flight level its sign.
_EDITIONS = {48: "Cat_048_1_32", 62: "Cat_062_1_19"}
_SENDER = {"sac": "010/SAC", "sic": "010/SIC"}
FIELDS = {
    48: _SENDER
    | {"time": "140", "track": "161/TRN", "address": "220", "x": "042/X", "y": "042/Y"}
    | {"range": "040/RHO", "bearing": "040/THETA", "height": "110/3DH"}
    | {"level": "090/FL", "not_validated": "090/V", "garbled": "090/G"},
    62: _SENDER
    | {"time": "070", "track": "040", "address": "380/ADR", "x": "100/X", "y": "100/Y"}
    | {"lat": "105/LAT", "lon": "105/LON"},
}


def picker_for(category: int) -> Picker:
    """Its records have the category's FIELDS, in that order."""
    return Picker(_EDITIONS[category], list(FIELDS[category].values()))
