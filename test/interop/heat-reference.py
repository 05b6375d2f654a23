"""Heat flow on a mesh, by linear finite elements on its subdivision. It shares no code with Stipple.

    heat-reference.py MESH.obj RESULT.h5 ...

Starts from u = x + y + z, and prints each result's relative l2 error at its last time, the mean taken out of the norm.
"""

import json
import sys

import h5py
import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import splu
from scipy.spatial import cKDTree


def read_obj(path):
    rows = [line.split() for line in open(path)]
    points = np.array([row[1:4] for row in rows if row[:1] == ["v"]], float)
    faces = np.array([[int(word.split("/")[0]) - 1 for word in row[1:]] for row in rows if row[:1] == ["f"]])
    used, faces = np.unique(faces, return_inverse=True)
    return points[used], faces.reshape(-1, 3)


def subdivide(points, faces):
    sides = np.sort(faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    edges, index = np.unique(sides, axis=0, return_inverse=True)
    (a, b, c), (ab, bc, ca) = faces.T, (len(points) + index.reshape(-1, 3)).T
    quarters = [np.c_[a, ab, ca], np.c_[ab, b, bc], np.c_[ca, bc, c], np.c_[ab, bc, ca]]
    return np.vstack([points, points[edges].mean(1)]), np.vstack(quarters)


def solve(points, faces, end, steps=40):
    opposite = points[faces[:, [2, 0, 1]]] - points[faces[:, [1, 2, 0]]]
    areas = np.linalg.norm(np.cross(opposite[:, 0], opposite[:, 1]), axis=1) / 2
    local = np.einsum("fik,fjk->fij", opposite, opposite) / (4 * areas[:, None, None])
    stiffness = sparse.csc_matrix((local.ravel(), (np.repeat(faces, 3, 1).ravel(), np.tile(faces, 3).ravel())))
    mass = np.bincount(faces.ravel(), np.repeat(areas / 3, 3))
    # Alexander's L-stable method of order 2.
    gamma, u = 1 - 0.5**0.5, points.sum(1)
    factors = splu((sparse.diags(mass) + gamma * end / steps * stiffness).tocsc())
    for _ in range(steps):
        u = factors.solve(mass * (u + (1 - gamma) / gamma * (factors.solve(mass * u) - u)))
    return u


def interpolate(points, faces, values, targets):
    near = faces[cKDTree(points[faces].mean(1)).query(targets, 24)[1]]
    corners = points[near]
    sides = (corners[:, :, 1:] - corners[:, :, :1]).transpose(0, 1, 3, 2)
    along = (np.linalg.pinv(sides) @ (targets[:, None] - corners[:, :, 0])[..., None])[..., 0]
    weights = np.concatenate([1 - along.sum(2, keepdims=True), along], 2).clip(0)
    weights /= weights.sum(2, keepdims=True)
    best = np.linalg.norm(np.einsum("tck,tckx->tcx", weights, corners) - targets[:, None], axis=2).argmin(1)
    return (weights * values[near]).sum(2)[np.arange(len(targets)), best]


def main(mesh, *paths):
    points, faces = read_obj(mesh)
    while len(points) <= 40000:
        points, faces = subdivide(points, faces)
    results = [h5py.File(path) for path in paths]
    reference = solve(points, faces, results[0]["time"][-1])
    errors = []
    for result in results:
        w, wanted = result["weights"][:], interpolate(points, faces, reference, result["nodes"][:])
        size = np.abs(w) @ (wanted - w @ wanted / w.sum()) ** 2
        errors.append(np.sqrt(np.abs(w) @ (result["fields/u"][-1] - wanted) ** 2 / size))
    print(json.dumps(errors))


if __name__ == "__main__":
    main(*sys.argv[1:])
