"""Upright prisms as a binary STL mesh."""

from collections.abc import Sequence

import numpy as np
import shapely

from drvg.arrays import Floats
from drvg.export.scene import HEADER

FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])


def prisms(rings: Sequence[Floats], bottom: float, top: float) -> bytes:
    """One closed prism on each counter-clockwise ring, with its faces turned outward."""
    pieces = shapely.constrained_delaunay_triangles([shapely.Polygon(ring) for ring in rings])
    caps = shapely.get_coordinates(shapely.orient_polygons(pieces)).reshape(-1, 4, 2)[:, :3]
    here, there = np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])
    corners = np.vstack(
        [
            _raised(caps, top, top, top),
            _raised(caps[:, ::-1], bottom, bottom, bottom),
            _raised(np.stack([here, there, there], axis=1), bottom, bottom, top),
            _raised(np.stack([here, there, here], axis=1), bottom, top, top),
        ]
    )
    # Rounding flattens a sliver, and a face with no normal would upset the physics.
    corners = corners.astype(np.float32).astype(np.float64)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    lengths = np.linalg.norm(normals, axis=1)
    kept = lengths > 0
    facets = np.zeros(kept.sum(), FACET)
    facets["normal"], facets["corners"] = normals[kept] / lengths[kept, None], corners[kept]
    return HEADER.encode().ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()


def _raised(triangles: Floats, *heights: float) -> Floats:
    return np.dstack([triangles, np.broadcast_to(heights, triangles.shape[:2])])
