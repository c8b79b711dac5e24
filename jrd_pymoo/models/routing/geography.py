"""Distances between points."""

import numpy as np

from ...basics.arrays import Floats

EARTH_RADIUS_KM = 6371.0


def straight_distances(points: Floats) -> Floats:
    return np.linalg.norm(points[:, None] - points, axis=-1)


def great_circle_km(latitude: Floats, longitude: Floats) -> Floats:
    north, east = np.radians(latitude), np.radians(longitude)
    on_sphere = np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return np.round(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(straight_distances(on_sphere) / 2, 1)), 9)


def flat_map(latitude: Floats, longitude: Floats) -> Floats:
    """Kilometres east and north of the first point, good enough to draw a region."""
    east = (longitude - longitude[0] + 180) % 360 - 180
    return EARTH_RADIUS_KM * np.radians(np.c_[east * np.cos(np.radians(latitude.mean())), latitude - latitude[0]])


def with_ways_round(distances: Floats) -> Floats:
    """The matrix with each infinite entry, which marks a missing road, replaced by the shortest way there."""
    missing = np.isinf(distances)
    if not missing.any():
        return distances
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    return np.where(missing, shortest_path(csgraph_from_dense(distances, null_value=np.inf)), distances)
