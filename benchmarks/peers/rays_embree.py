"""Prints Embree's seconds to build, its rays a second, and its share of answers that differ from ours."""

import sys
import time

import numpy as np
from embreex import rtcore_scene
from embreex.mesh_construction import TriangleMesh

given = np.load(sys.argv[1])
ends = given["points"].astype(np.float32)
start = time.perf_counter()
scene = rtcore_scene.EmbreeScene()
TriangleMesh(scene, given["triangles"].astype(np.float32))
scene.run(np.zeros((1, 3), np.float32), ends[:1])
built = time.perf_counter()
lengths = np.linalg.norm(ends, axis=1)
origins, directions = np.zeros_like(ends), ends / lengths[:, None]
ready = time.perf_counter()
hits = scene.run(origins, directions, dists=lengths, query="OCCLUDED") != -1
print(built - start, len(ends) / (time.perf_counter() - ready), np.mean(hits != given["hidden"]))
