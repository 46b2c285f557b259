"""Latitude and longitude to the flat map that the radars work on."""

import numpy as np
from numpy.typing import ArrayLike

from radarnet.common.arrays import Floats

_FAR_SIDE_M = 19_970_000  # further on, a straight path comes back round the Earth


def project(origin: tuple[float, float], lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Metres east and north of `origin` (lat, lon), as (n, 2).

    The projection is azimuthal equidistant: range and bearing from the origin are exact.
    """
    from pyproj import Proj  # here, because a radar that is given positions never needs it

    flat = Proj(proj="aeqd", lat_0=origin[0], lon_0=origin[1], ellps="WGS84")
    return np.column_stack(flat(np.asarray(lon, float), np.asarray(lat, float)))


def unproject(origin: tuple[float, float], xy: Floats) -> Floats:
    """The inverse of `project`: (n, 2) of lat and lon. NaN for a place beyond the map's edge."""
    from pyproj import Geod

    distance, bearing = np.hypot(*xy.T), np.degrees(np.arctan2(*xy.T))
    distance[distance > _FAR_SIDE_M] = np.nan
    lat, lon = np.full((len(xy), 2), origin).T
    # As lists, since pyproj takes an array of one for a number, and NumPy warns of that.
    lon, lat, _ = Geod(ellps="WGS84").fwd(*(a.tolist() for a in (lon, lat, bearing, distance)))
    return np.column_stack([lat, lon])


def centre(lat: ArrayLike, lon: ArrayLike) -> tuple[float, float]:
    """The mean place. Longitudes are averaged as angles, so the date line does no harm."""
    direction = np.exp(1j * np.radians(np.asarray(lon, float))).mean()
    return float(np.mean(np.asarray(lat, float))), float(np.degrees(np.angle(direction)))
