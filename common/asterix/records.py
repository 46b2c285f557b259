"""The fields read of a radar's plots (CAT048) and site (CAT034), and of tracks (CAT062)."""

from radarnet.common.asterix.items import Picker

# These editions also read what the earlier ones wrote. 1.32 gives the flight level its sign.
_EDITIONS = {34: "Cat_034_1_29", 48: "Cat_048_1_32", 62: "Cat_062_1_19"}
_EXPANSIONS = {48: "Ref_048_1_13"}
_SENDER = {"sac": "010/SAC", "sic": "010/SIC"}
FIELDS = {  # each begins with the sender and the time
    34: _SENDER | {"time": "030", "height": "120/HGT"},
    48: _SENDER
    | {"time": "140", "track": "161/TRN", "address": "220", "x": "042/X", "y": "042/Y"}
    | {"range": "040/RHO", "bearing": "040/THETA", "far_range": "RE/ERR", "is_far": "020/ERR"}
    | {"height": "110/3DH", "level": "090/FL", "not_validated": "090/V", "garbled": "090/G"}
    | {"code": "070/MODE3A", "code_garbled": "070/G", "ends": "170/TRE"}
    | {"detection": "020/TYP", "simulated": "020/SIM", "monitor": "020/RAB", "test": "020/TST"},
    62: _SENDER
    | {"time": "070", "track": "040", "address": "380/ADR", "x": "100/X", "y": "100/Y"}
    | {"lat": "105/LAT", "lon": "105/LON"}
    | {"simulated": "080/SIM", "begins": "080/TSB", "ends": "080/TSE"},
}


def picker_for(category: int) -> Picker:
    """Its records have the category's FIELDS, in that order."""
    return Picker(_EDITIONS[category], list(FIELDS[category].values()), _EXPANSIONS.get(category))
